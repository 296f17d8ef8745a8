format: 1
name: Breaker and a half
description: >
  Two busbars and two bays of three breakers, each bay with a line and a feeder. A starting point with two incoming
  lines and two feeders, which do not fail themselves. Equipment figures from Cabral, 2020, tables 4 and 6; the
  lines and loads are invented, and positions are schematic.
defaults: {switching_hours: 1}
types:
  - {id: busbar, failures_per_year: 0.007, repair_hours: 24}
  - {id: disconnector, kind: switch, failures_per_year: 0.003, repair_hours: 4}
  - {id: breaker, kind: breaker, failures_per_year: 0.012, repair_hours: 70, stuck_probability: 0.0015, disconnectors: true}
  - {id: line, failures_per_year: 0.5, repair_hours: 8}
nodes:
  - {id: BUS-1, x_km: 1.5, y_km: 2.4, type: busbar}
  - {id: BUS-2, x_km: 1.5, y_km: -2.4, type: busbar}
  - {id: UPPER-1, x_km: 0, y_km: 0.8}
  - {id: LOWER-1, x_km: 0, y_km: -0.8}
  - {id: UPPER-2, x_km: 3, y_km: 0.8}
  - {id: LOWER-2, x_km: 3, y_km: -0.8}
  - {id: GRID-1, x_km: -2, y_km: 0.8}
  - {id: GRID-2, x_km: 5, y_km: -0.8}
  - {id: OUT-1, x_km: -2, y_km: -0.8}
  - {id: OUT-2, x_km: 5, y_km: 0.8}
sources:
  - {id: grid-1, node: GRID-1}
  - {id: grid-2, node: GRID-2}
branches:
  - {id: BAY-11, from: BUS-1, to: UPPER-1}
  - {id: BAY-12, from: UPPER-1, to: LOWER-1}
  - {id: BAY-13, from: LOWER-1, to: BUS-2}
  - {id: BAY-21, from: BUS-1, to: UPPER-2}
  - {id: BAY-22, from: UPPER-2, to: LOWER-2}
  - {id: BAY-23, from: LOWER-2, to: BUS-2}
  - {id: LINE-1, from: GRID-1, to: UPPER-1, type: line}
  - {id: FEEDER-1, from: LOWER-1, to: OUT-1}
  - {id: LINE-2, from: GRID-2, to: LOWER-2, type: line}
  - {id: FEEDER-2, from: UPPER-2, to: OUT-2}
devices:
  - {id: CB-11, branch: BAY-11, at: BUS-1, type: breaker}
  - {id: CB-12, branch: BAY-12, at: UPPER-1, type: breaker}
  - {id: CB-13, branch: BAY-13, at: LOWER-1, type: breaker}
  - {id: CB-21, branch: BAY-21, at: BUS-1, type: breaker}
  - {id: CB-22, branch: BAY-22, at: UPPER-2, type: breaker}
  - {id: CB-23, branch: BAY-23, at: LOWER-2, type: breaker}
  - {id: REMOTE-1, kind: breaker, branch: LINE-1, at: GRID-1}
  - {id: DS-L1, branch: LINE-1, at: UPPER-1, type: disconnector}
  - {id: DS-F1, branch: FEEDER-1, at: LOWER-1, type: disconnector}
  - {id: REMOTE-2, kind: breaker, branch: LINE-2, at: GRID-2}
  - {id: DS-L2, branch: LINE-2, at: LOWER-2, type: disconnector}
  - {id: DS-F2, branch: FEEDER-2, at: UPPER-2, type: disconnector}
loads:
  - {id: load-1, node: OUT-1, customers: 2000, average_kw: 8000}
  - {id: load-2, node: OUT-2, customers: 2000, average_kw: 8000}
