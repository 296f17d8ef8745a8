format: 1
name: Mobile generator example 2
description: >
  A feeder of eight sections with one mobile generator, and a tie to a neighbour. Figures from Rodrigues,
  2020, appendix D, system 2. The positions of its devices are inferred from his result matrices.
defaults: {switching_hours: 1, damage_per_kwh: 4.295}
costs: {switch_per_year: 2500}
nodes:
  - {id: N1, x_km: 0, y_km: 0}
  - {id: N2, x_km: 0, y_km: 1}
  - {id: N3, x_km: 1, y_km: 1}
  - {id: N4, x_km: 2, y_km: 1}
  - {id: N5, x_km: 2, y_km: 0}
  - {id: N6, x_km: 3, y_km: 1}
  - {id: N7, x_km: 2, y_km: 2}
  - {id: N8, x_km: 3, y_km: 2}
  - {id: N9, x_km: 3, y_km: 3}
sources:
  - {id: grid, node: N1}
  - {id: neighbour, node: N6}
branches:
  - {id: S2, from: N1, to: N2, failures_per_year: 0.5, repair_hours: 8}
  - {id: S3, from: N2, to: N3, failures_per_year: 0.5, repair_hours: 3}
  - {id: S4, from: N3, to: N4, failures_per_year: 0.5, repair_hours: 3}
  - {id: S5, from: N3, to: N5, failures_per_year: 0.5, repair_hours: 3}
  - {id: S6, from: N3, to: N6}
  - {id: S7, from: N5, to: N7, failures_per_year: 0.5, repair_hours: 3}
  - {id: S8, from: N5, to: N8, failures_per_year: 0.5, repair_hours: 3}
  - {id: S9, from: N8, to: N9, failures_per_year: 0.5, repair_hours: 3}
devices:
  - {id: CB, kind: breaker, branch: S2, at: N1}
  - {id: SW3, kind: switch, branch: S3, at: N2}
  - {id: F4, kind: fuse, branch: S4, at: N3}
  - {id: SW5, kind: switch, branch: S5, at: N5}
  - {id: NO6, kind: switch, branch: S6, at: N3, normally_open: true}
  - {id: F7, kind: fuse, branch: S7, at: N5}
loads:
  - {id: LP2, node: N2, customers: 1, average_kw: 250}
  - {id: LP3, node: N3, customers: 1, average_kw: 250}
  - {id: LP4, node: N4, customers: 1, average_kw: 250}
  - {id: LP5, node: N5, customers: 1, average_kw: 250}
  - {id: LP7, node: N7, customers: 1, average_kw: 250}
  - {id: LP8, node: N8, customers: 1, average_kw: 250}
  - {id: LP9, node: N9, customers: 1, average_kw: 250}
mobile_generators:
  - {id: MEG1, capacity_kw: 1000, speed_kmh: 30, setup_hours: 0.5, cost_per_year: 13500}
