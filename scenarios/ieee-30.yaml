format: 1
name: IEEE 30-bus system
description: >
  The base case of Santos, Daher and Nazari (2013), Tables 6 to 13, with their voltage, reactive and flow limits and
  before any of their remedies. It has no failure data. Each load counts as one
  customer, and the positions serve only the drawing.
power_flow: {v_max_pu: 1.05, emergency_v_min_pu: 0.9}
nodes:
  - {id: 1, kv: 132, v_min_pu: 0.95, emergency_v_max_pu: 1.07, x_km: 0, y_km: 2}
  - {id: 2, kv: 132, v_min_pu: 0.95, emergency_v_max_pu: 1.07, x_km: 2, y_km: 0}
  - {id: 3, kv: 132, v_min_pu: 0.95, emergency_v_max_pu: 1.07, x_km: 2, y_km: 3.2}
  - {id: 4, kv: 132, v_min_pu: 0.95, emergency_v_max_pu: 1.07, x_km: 4, y_km: 3.2}
  - {id: 5, kv: 132, v_min_pu: 0.95, emergency_v_max_pu: 1.07, x_km: 7, y_km: -0.6}
  - {id: 6, kv: 132, v_min_pu: 0.95, emergency_v_max_pu: 1.07, x_km: 7, y_km: 2}
  - {id: 7, kv: 132, v_min_pu: 0.95, emergency_v_max_pu: 1.07, x_km: 7, y_km: 0.7}
  - {id: 8, kv: 132, v_min_pu: 0.95, emergency_v_max_pu: 1.07, x_km: 10.5, y_km: 0.7}
  - {id: 9, kv: 1, v_min_pu: 0.93, x_km: 8, y_km: 3.6}
  - {id: 10, kv: 33, v_min_pu: 0.93, x_km: 7.4, y_km: 5.2}
  - {id: 11, kv: 11, v_min_pu: 0.93, x_km: 9.4, y_km: 3.6}
  - {id: 12, kv: 33, v_min_pu: 0.93, x_km: 4, y_km: 5.2}
  - {id: 13, kv: 11, v_min_pu: 0.93, x_km: 2, y_km: 5.2}
  - {id: 14, kv: 33, v_min_pu: 0.93, x_km: 2, y_km: 7}
  - {id: 15, kv: 33, v_min_pu: 0.93, x_km: 4, y_km: 8.2}
  - {id: 16, kv: 33, v_min_pu: 0.93, x_km: 5.2, y_km: 6.2}
  - {id: 17, kv: 33, v_min_pu: 0.93, x_km: 6.3, y_km: 6.2}
  - {id: 18, kv: 33, v_min_pu: 0.93, x_km: 5.2, y_km: 7.6}
  - {id: 19, kv: 33, v_min_pu: 0.93, x_km: 6.4, y_km: 7.6}
  - {id: 20, kv: 33, v_min_pu: 0.93, x_km: 7.4, y_km: 7}
  - {id: 21, kv: 33, v_min_pu: 0.93, x_km: 9.6, y_km: 5.6}
  - {id: 22, kv: 33, v_min_pu: 0.93, x_km: 9, y_km: 7}
  - {id: 23, kv: 33, v_min_pu: 0.93, x_km: 6, y_km: 9.4}
  - {id: 24, kv: 33, v_min_pu: 0.93, x_km: 9, y_km: 8.8}
  - {id: 25, kv: 33, v_min_pu: 0.93, x_km: 10.8, y_km: 8.8}
  - {id: 26, kv: 33, v_min_pu: 0.93, x_km: 10.8, y_km: 10.2}
  - {id: 27, kv: 33, v_min_pu: 0.93, x_km: 12.5, y_km: 7}
  - {id: 28, kv: 132, v_min_pu: 0.95, emergency_v_max_pu: 1.07, x_km: 12.5, y_km: 2}
  - {id: 29, kv: 33, v_min_pu: 0.93, x_km: 14.3, y_km: 8.8}
  - {id: 30, kv: 33, v_min_pu: 0.93, x_km: 14.3, y_km: 5.8}
sources:
  - {id: G1, node: 1, v_pu: 1.06, capacity_mw: 300, q_min_mvar: -80, q_max_mvar: 40}
generators:
  - {id: G2, node: 2, output_mw: 40, min_mw: 20, capacity_mw: 60, v_pu: 1.043, q_min_mvar: -40, q_max_mvar: 50}
  - {id: G5, node: 5, kind: compensator, v_pu: 1.01, q_min_mvar: -40, q_max_mvar: 40}
  - {id: G8, node: 8, kind: compensator, v_pu: 1.01, q_min_mvar: -10, q_max_mvar: 40}
  - {id: G11, node: 11, kind: compensator, v_pu: 1.082, q_min_mvar: -6, q_max_mvar: 24}
  - {id: G13, node: 13, kind: compensator, v_pu: 1.071, q_min_mvar: -6, q_max_mvar: 24}
branches:
  - {id: 1-2, from: 1, to: 2, r_pu: 0.0192, x_pu: 0.0575, b_pu: 0.0528, rating_mva: 240, emergency_rating_mva: 270}
  - {id: 1-3, from: 1, to: 3, r_pu: 0.0452, x_pu: 0.1652, b_pu: 0.0408, rating_mva: 100, emergency_rating_mva: 120}
  - {id: 2-4, from: 2, to: 4, r_pu: 0.057, x_pu: 0.1737, b_pu: 0.0368, rating_mva: 60, emergency_rating_mva: 70}
  - {id: 2-5, from: 2, to: 5, r_pu: 0.0472, x_pu: 0.1983, b_pu: 0.0418, rating_mva: 100, emergency_rating_mva: 120}
  - {id: 2-6, from: 2, to: 6, r_pu: 0.0581, x_pu: 0.1763, b_pu: 0.0374, rating_mva: 80, emergency_rating_mva: 100}
  - {id: 3-4, from: 3, to: 4, r_pu: 0.0132, x_pu: 0.0379, b_pu: 0.0084, rating_mva: 100, emergency_rating_mva: 120}
  - {id: 4-6, from: 4, to: 6, r_pu: 0.0119, x_pu: 0.0414, b_pu: 0.009}
  - {id: 4-12, from: 4, to: 12, kind: transformer, x_pu: 0.256, tap: 0.932}
  - {id: 5-7, from: 5, to: 7, r_pu: 0.046, x_pu: 0.116, b_pu: 0.0204}
  - {id: 6-7, from: 6, to: 7, r_pu: 0.0267, x_pu: 0.082, b_pu: 0.017}
  - {id: 6-8, from: 6, to: 8, r_pu: 0.012, x_pu: 0.042, b_pu: 0.009}
  - {id: 6-9, from: 6, to: 9, kind: transformer, x_pu: 0.208, tap: 0.978}
  - {id: 6-10, from: 6, to: 10, kind: transformer, x_pu: 0.556, tap: 0.969}
  - {id: 6-28, from: 6, to: 28, r_pu: 0.0169, x_pu: 0.0599, b_pu: 0.013}
  - {id: 8-28, from: 8, to: 28, r_pu: 0.0636, x_pu: 0.2, b_pu: 0.0428}
  - {id: 9-10, from: 9, to: 10, kind: transformer, x_pu: 0.11}
  - {id: 9-11, from: 9, to: 11, kind: transformer, x_pu: 0.208}
  - {id: 10-17, from: 10, to: 17, r_pu: 0.0324, x_pu: 0.0845}
  - {id: 10-20, from: 10, to: 20, r_pu: 0.0936, x_pu: 0.209}
  - {id: 10-21, from: 10, to: 21, r_pu: 0.0348, x_pu: 0.0749}
  - {id: 10-22, from: 10, to: 22, r_pu: 0.0727, x_pu: 0.1499}
  - {id: 12-13, from: 12, to: 13, x_pu: 0.14}
  - {id: 12-14, from: 12, to: 14, r_pu: 0.1231, x_pu: 0.2559}
  - {id: 12-15, from: 12, to: 15, r_pu: 0.0662, x_pu: 0.1304}
  - {id: 12-16, from: 12, to: 16, r_pu: 0.0945, x_pu: 0.1987}
  - {id: 14-15, from: 14, to: 15, r_pu: 0.221, x_pu: 0.1997}
  - {id: 15-18, from: 15, to: 18, r_pu: 0.1073, x_pu: 0.2185}
  - {id: 15-23, from: 15, to: 23, r_pu: 0.1, x_pu: 0.202}
  - {id: 16-17, from: 16, to: 17, r_pu: 0.0524, x_pu: 0.1923}
  - {id: 18-19, from: 18, to: 19, r_pu: 0.0639, x_pu: 0.1292}
  - {id: 19-20, from: 19, to: 20, r_pu: 0.034, x_pu: 0.068}
  - {id: 21-22, from: 21, to: 22, r_pu: 0.0116, x_pu: 0.0236}
  - {id: 22-24, from: 22, to: 24, r_pu: 0.115, x_pu: 0.179}
  - {id: 23-24, from: 23, to: 24, r_pu: 0.132, x_pu: 0.27}
  - {id: 24-25, from: 24, to: 25, r_pu: 0.1885, x_pu: 0.3292}
  - {id: 25-26, from: 25, to: 26, r_pu: 0.2544, x_pu: 0.38}
  - {id: 25-27, from: 25, to: 27, r_pu: 0.1093, x_pu: 0.2087}
  - {id: 27-29, from: 27, to: 29, r_pu: 0.2198, x_pu: 0.4153}
  - {id: 27-30, from: 27, to: 30, r_pu: 0.3202, x_pu: 0.6027}
  - {id: 28-27, from: 28, to: 27, kind: transformer, x_pu: 0.396, tap: 0.968}
  - {id: 29-30, from: 29, to: 30, r_pu: 0.2399, x_pu: 0.4533}
loads:
  - {id: L2, node: 2, customers: 1, average_mw: 21.7, reactive_mvar: 12.7}
  - {id: L3, node: 3, customers: 1, average_mw: 2.4, reactive_mvar: 1.2}
  - {id: L4, node: 4, customers: 1, average_mw: 7.6, reactive_mvar: 1.6}
  - {id: L5, node: 5, customers: 1, average_mw: 94.2, reactive_mvar: 19}
  - {id: L7, node: 7, customers: 1, average_mw: 22.8, reactive_mvar: 10.9}
  - {id: L8, node: 8, customers: 1, average_mw: 30, reactive_mvar: 30}
  - {id: L10, node: 10, customers: 1, average_mw: 5.8, reactive_mvar: 2}
  - {id: L12, node: 12, customers: 1, average_mw: 11.2, reactive_mvar: 7.5}
  - {id: L14, node: 14, customers: 1, average_mw: 6.2, reactive_mvar: 1.6}
  - {id: L15, node: 15, customers: 1, average_mw: 8.2, reactive_mvar: 2.5}
  - {id: L16, node: 16, customers: 1, average_mw: 3.5, reactive_mvar: 1.8}
  - {id: L17, node: 17, customers: 1, average_mw: 9, reactive_mvar: 5.8}
  - {id: L18, node: 18, customers: 1, average_mw: 3.2, reactive_mvar: 0.9}
  - {id: L19, node: 19, customers: 1, average_mw: 9.5, reactive_mvar: 3.4}
  - {id: L20, node: 20, customers: 1, average_mw: 2.2, reactive_mvar: 0.7}
  - {id: L21, node: 21, customers: 1, average_mw: 17.5, reactive_mvar: 11.2}
  - {id: L23, node: 23, customers: 1, average_mw: 3.2, reactive_mvar: 1.6}
  - {id: L24, node: 24, customers: 1, average_mw: 8.7, reactive_mvar: 6.7}
  - {id: L26, node: 26, customers: 1, average_mw: 3.5, reactive_mvar: 2.3}
  - {id: L29, node: 29, customers: 1, average_mw: 2.4, reactive_mvar: 0.9}
  - {id: L30, node: 30, customers: 1, average_mw: 10.6, reactive_mvar: 1.9}
shunts:
  - {id: C10, node: 10, reactive_mvar: 19}
  - {id: C24, node: 24, reactive_mvar: 4.3}
