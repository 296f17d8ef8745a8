format: 1
name: Three-bus example
description: >
  The power flow that Santos, Daher and Nazari (2013) work by hand, in their Tables 1 and 2. It has no limits and no
  failure data. Each load counts as one customer, and the positions serve only the drawing.
nodes:
  - {id: 1, kv: 138, x_km: 0, y_km: 1.5}
  - {id: 2, kv: 138, x_km: 3, y_km: 1.5}
  - {id: 3, kv: 138, x_km: 1.5, y_km: 0}
sources:
  - {id: G1, node: 1, v_pu: 1.04}
generators:
  - {id: G3, node: 3, output_mw: 50, v_pu: 0.98}
branches:
  - {id: 1-2, from: 1, to: 2, r_pu: 0.03, x_pu: 0.07, b_pu: 0.082}
  - {id: 1-3, from: 1, to: 3, r_pu: 0.03, x_pu: 0.06, b_pu: 0.042}
  - {id: 2-3, from: 2, to: 3, r_pu: 0.02, x_pu: 0.04, b_pu: 0.031}
loads:
  - {id: L1, node: 1, customers: 1, average_mw: 65, reactive_mvar: 30}
  - {id: L2, node: 2, customers: 1, average_mw: 100, reactive_mvar: 40}
  - {id: L3, node: 3, customers: 1, average_mw: 35, reactive_mvar: 20}
