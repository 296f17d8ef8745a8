format: 1
name: IEEE 14-bus system
description: >
  The base case of Santos, Daher and Nazari (2013), Tables 14 to 20, with their voltage, reactive and flow limits and
  before any of their remedies. It has no failure data. Each load counts as one
  customer, and the positions serve only the drawing.
power_flow: {v_max_pu: 1.05, emergency_v_min_pu: 0.9}
nodes:
  - {id: 1, kv: 132, v_min_pu: 0.95, emergency_v_max_pu: 1.07, x_km: 0, y_km: 2}
  - {id: 2, kv: 132, v_min_pu: 0.95, emergency_v_max_pu: 1.07, x_km: 2, y_km: 0}
  - {id: 3, kv: 132, v_min_pu: 0.95, emergency_v_max_pu: 1.07, x_km: 7, y_km: 0}
  - {id: 4, kv: 132, v_min_pu: 0.95, emergency_v_max_pu: 1.07, x_km: 7, y_km: 2.4}
  - {id: 5, kv: 132, v_min_pu: 0.95, emergency_v_max_pu: 1.07, x_km: 3.6, y_km: 2.4}
  - {id: 6, kv: 33, v_min_pu: 0.93, x_km: 3.6, y_km: 4.4}
  - {id: 7, kv: 33, v_min_pu: 0.93, x_km: 8.2, y_km: 3.6}
  - {id: 8, kv: 33, v_min_pu: 0.93, x_km: 9.8, y_km: 3.6}
  - {id: 9, kv: 33, v_min_pu: 0.93, x_km: 7, y_km: 4.8}
  - {id: 10, kv: 33, v_min_pu: 0.93, x_km: 5.9, y_km: 5.5}
  - {id: 11, kv: 33, v_min_pu: 0.93, x_km: 4.8, y_km: 5.5}
  - {id: 12, kv: 33, v_min_pu: 0.93, x_km: 1.6, y_km: 6.6}
  - {id: 13, kv: 33, v_min_pu: 0.93, x_km: 3.6, y_km: 7.2}
  - {id: 14, kv: 33, v_min_pu: 0.93, x_km: 7, y_km: 7.2}
sources:
  - {id: G1, node: 1, v_pu: 1.06, capacity_mw: 300, q_min_mvar: -80, q_max_mvar: 40}
generators:
  - {id: G2, node: 2, output_mw: 40, min_mw: 20, capacity_mw: 60, v_pu: 1.045, q_min_mvar: -40, q_max_mvar: 50}
  - {id: G3, node: 3, kind: compensator, v_pu: 1.01, q_min_mvar: 0, q_max_mvar: 40}
  - {id: G6, node: 6, kind: compensator, v_pu: 1.07, q_min_mvar: -6, q_max_mvar: 24}
  - {id: G8, node: 8, kind: compensator, v_pu: 1.09, q_min_mvar: -6, q_max_mvar: 24}
branches:
  - {id: 1-2, from: 1, to: 2, r_pu: 0.01938, x_pu: 0.05917, b_pu: 0.0528, rating_mva: 240, emergency_rating_mva: 270}
  - {id: 1-5, from: 1, to: 5, r_pu: 0.05403, x_pu: 0.22304, b_pu: 0.0492, rating_mva: 140, emergency_rating_mva: 160}
  - {id: 2-3, from: 2, to: 3, r_pu: 0.04699, x_pu: 0.19797, b_pu: 0.0438, rating_mva: 100, emergency_rating_mva: 120}
  - {id: 2-4, from: 2, to: 4, r_pu: 0.05811, x_pu: 0.17632, b_pu: 0.034, rating_mva: 80, emergency_rating_mva: 100}
  - {id: 2-5, from: 2, to: 5, r_pu: 0.05695, x_pu: 0.17388, b_pu: 0.0346, rating_mva: 60, emergency_rating_mva: 70}
  - {id: 3-4, from: 3, to: 4, r_pu: 0.06701, x_pu: 0.17103, b_pu: 0.0128, rating_mva: 100, emergency_rating_mva: 120}
  - {id: 4-5, from: 4, to: 5, r_pu: 0.01335, x_pu: 0.04211, rating_mva: 100, emergency_rating_mva: 120}
  - {id: 4-7, from: 4, to: 7, kind: transformer, x_pu: 0.20912, tap: 0.978}
  - {id: 4-9, from: 4, to: 9, kind: transformer, x_pu: 0.55618, tap: 0.969}
  - {id: 5-6, from: 5, to: 6, kind: transformer, x_pu: 0.25202, tap: 0.932}
  - {id: 6-11, from: 6, to: 11, r_pu: 0.09498, x_pu: 0.1989}
  - {id: 6-12, from: 6, to: 12, r_pu: 0.12291, x_pu: 0.25581}
  - {id: 6-13, from: 6, to: 13, r_pu: 0.06615, x_pu: 0.13027}
  - {id: 7-8, from: 7, to: 8, kind: transformer, x_pu: 0.17615}
  - {id: 7-9, from: 7, to: 9, kind: transformer, x_pu: 0.11001}
  - {id: 9-10, from: 9, to: 10, r_pu: 0.03181, x_pu: 0.0845}
  - {id: 9-14, from: 9, to: 14, r_pu: 0.12711, x_pu: 0.27038}
  - {id: 10-11, from: 10, to: 11, r_pu: 0.08205, x_pu: 0.19207}
  - {id: 12-13, from: 12, to: 13, r_pu: 0.22092, x_pu: 0.19988}
  - {id: 13-14, from: 13, to: 14, r_pu: 0.17093, x_pu: 0.34802}
loads:
  - {id: L2, node: 2, customers: 1, average_mw: 21.7, reactive_mvar: 12.7}
  - {id: L3, node: 3, customers: 1, average_mw: 94.2, reactive_mvar: 19}
  - {id: L4, node: 4, customers: 1, average_mw: 47.8, reactive_mvar: -3.9}
  - {id: L5, node: 5, customers: 1, average_mw: 7.6, reactive_mvar: 1.6}
  - {id: L6, node: 6, customers: 1, average_mw: 11.2, reactive_mvar: 7.5}
  - {id: L9, node: 9, customers: 1, average_mw: 29.5, reactive_mvar: 16.6}
  - {id: L10, node: 10, customers: 1, average_mw: 9, reactive_mvar: 5.8}
  - {id: L11, node: 11, customers: 1, average_mw: 3.5, reactive_mvar: 1.8}
  - {id: L12, node: 12, customers: 1, average_mw: 6.1, reactive_mvar: 1.6}
  - {id: L13, node: 13, customers: 1, average_mw: 13.5, reactive_mvar: 5.8}
  - {id: L14, node: 14, customers: 1, average_mw: 14.9, reactive_mvar: 5}
shunts:
  - {id: C9, node: 9, reactive_mvar: 19}
