format: 1
name: Main and transfer bus
description: >
  A normally dead transfer bus, behind its own breaker, takes over a feeder whose breaker is out. A starting point
  with two incoming lines and two feeders, which do not fail themselves. Equipment figures from Cabral, 2020, tables
  4 and 6; the lines and loads are invented, and positions are schematic.
defaults: {switching_hours: 1}
types:
  - {id: busbar, failures_per_year: 0.007, repair_hours: 24}
  - {id: disconnector, kind: switch, failures_per_year: 0.003, repair_hours: 4}
  - {id: breaker, kind: breaker, failures_per_year: 0.012, repair_hours: 70, stuck_probability: 0.0015, disconnectors: true}
  - {id: line, failures_per_year: 0.5, repair_hours: 8}
nodes:
  - {id: MAIN, x_km: 1.5, y_km: 0, type: busbar}
  - {id: TRANSFER, x_km: 1.5, y_km: -3.2, type: busbar}
  - {id: GRID-1, x_km: 0, y_km: 2}
  - {id: GRID-2, x_km: 3, y_km: 2}
  - {id: OUT-1, x_km: -0.6, y_km: -1.6}
  - {id: OUT-2, x_km: 3.6, y_km: -1.6}
sources:
  - {id: grid-1, node: GRID-1}
  - {id: grid-2, node: GRID-2}
branches:
  - {id: COUPLER, from: MAIN, to: TRANSFER}
  - {id: BYPASS-1, from: TRANSFER, to: OUT-1}
  - {id: BYPASS-2, from: TRANSFER, to: OUT-2}
  - {id: LINE-1, from: GRID-1, to: MAIN, type: line}
  - {id: FEEDER-1, from: MAIN, to: OUT-1}
  - {id: LINE-2, from: GRID-2, to: MAIN, type: line}
  - {id: FEEDER-2, from: MAIN, to: OUT-2}
devices:
  - {id: CB-T, branch: COUPLER, at: MAIN, type: breaker, normally_open: true}
  - {id: DS-T1, branch: BYPASS-1, at: OUT-1, type: disconnector, normally_open: true}
  - {id: DS-T2, branch: BYPASS-2, at: OUT-2, type: disconnector, normally_open: true}
  - {id: REMOTE-1, kind: breaker, branch: LINE-1, at: GRID-1}
  - {id: CB-L1, branch: LINE-1, at: MAIN, type: breaker}
  - {id: CB-F1, branch: FEEDER-1, at: MAIN, type: breaker}
  - {id: REMOTE-2, kind: breaker, branch: LINE-2, at: GRID-2}
  - {id: CB-L2, branch: LINE-2, at: MAIN, type: breaker}
  - {id: CB-F2, branch: FEEDER-2, at: MAIN, type: breaker}
loads:
  - {id: load-1, node: OUT-1, customers: 2000, average_kw: 8000}
  - {id: load-2, node: OUT-2, customers: 2000, average_kw: 8000}
