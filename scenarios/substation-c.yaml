format: 1
name: Industrial substation C
description: >
  A textile plant's 69/13.8 kV substation, with a sectionalised 13.8 kV bus and logical selectivity. Figures from
  Cabral, 2020, design C; the topology follows from his failure table. The whole plant depends on feeders A-5 and
  A-6, whose 10 MVA are taken as equal halves. As in the source, nothing is restored before the repair, hence the
  switching time of a year. Positions are schematic.
defaults: {switching_hours: 8760, selectivity: logical}
types:
  - {id: busbar, failures_per_year: 0.007, repair_hours: 24}
  - {id: disconnector, kind: switch, failures_per_year: 0.003, repair_hours: 4}
  - {id: breaker, kind: breaker, failures_per_year: 0.012, repair_hours: 70, stuck_probability: 0.0015, miscoordination_probability: 0.001}
  - {id: transformer, kind: transformer, failures_per_year: 0.012, repair_hours: 72}
  - {id: feeder, failures_per_year: 0.05, repair_hours: 4}
nodes:
  - {id: UTILITY, x_km: 4.5, y_km: 3}
  - {id: B-1, x_km: 4.5, y_km: 2, type: busbar}
  - {id: B-2, x_km: 4.5, y_km: 0.5, type: busbar}
  - {id: B-3, x_km: 1, y_km: 0.5, type: busbar}
  - {id: LOAD-1, x_km: 0, y_km: -0.8}
  - {id: LOAD-2, x_km: 1, y_km: -0.8}
  - {id: LOAD-3, x_km: 2, y_km: -0.8}
  - {id: LOAD-4, x_km: 3.5, y_km: -0.8}
  - {id: LOAD-5, x_km: 4.5, y_km: -0.8}
  - {id: LOAD-6, x_km: 5.5, y_km: -0.8}
sources:
  - {id: grid, node: UTILITY}
branches:
  - {id: INCOMER, from: UTILITY, to: B-1}
  - {id: T-1, from: B-1, to: B-2, type: transformer}
  - {id: T-2, from: B-1, to: B-2, type: transformer}
  - {id: COUPLER, from: B-2, to: B-3}
  - {id: A-1, from: B-3, to: LOAD-1, type: feeder}
  - {id: A-2, from: B-3, to: LOAD-2, type: feeder}
  - {id: A-3, from: B-3, to: LOAD-3, type: feeder}
  - {id: A-4, from: B-2, to: LOAD-4, type: feeder}
  - {id: A-5, from: B-2, to: LOAD-5, type: feeder}
  - {id: A-6, from: B-2, to: LOAD-6, type: feeder}
devices:
  - {id: D-1, kind: breaker, branch: INCOMER, at: B-1}
  - {id: Ch-1, branch: T-1, at: B-1, type: disconnector}
  - {id: D-2, branch: T-1, at: B-2, type: breaker}
  - {id: Ch-2, branch: T-2, at: B-1, type: disconnector}
  - {id: D-3, branch: T-2, at: B-2, type: breaker}
  - {id: D-18, branch: COUPLER, at: B-2, type: breaker}
  - {id: D-4, branch: A-1, at: B-3, type: breaker}
  - {id: D-5, branch: A-2, at: B-3, type: breaker}
  - {id: D-6, branch: A-3, at: B-3, type: breaker}
  - {id: D-7, branch: A-4, at: B-2, type: breaker}
  - {id: D-8, branch: A-5, at: B-2, type: breaker}
  - {id: D-9, branch: A-6, at: B-2, type: breaker}
loads:
  - {id: A-1, node: LOAD-1, customers: 1, average_kw: 3680}
  - {id: A-2, node: LOAD-2, customers: 1, average_kw: 1840}
  - {id: A-3, node: LOAD-3, customers: 1, average_kw: 1472}
  - {id: A-4, node: LOAD-4, customers: 1, average_kw: 5520}
  - {id: A-5, node: LOAD-5, customers: 1, average_kw: 4600, essential: true}
  - {id: A-6, node: LOAD-6, customers: 1, average_kw: 4600, essential: true}
