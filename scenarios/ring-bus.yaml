format: 1
name: Ring bus
description: >
  Four breakers form a ring, with sources and feeders alternating around it. A starting point with two incoming
  lines and two feeders, which do not fail themselves. Equipment figures from Cabral, 2020, tables 4 and 6; the
  lines and loads are invented, and positions are schematic.
defaults: {switching_hours: 1}
types:
  - {id: busbar, failures_per_year: 0.007, repair_hours: 24}
  - {id: disconnector, kind: switch, failures_per_year: 0.003, repair_hours: 4}
  - {id: breaker, kind: breaker, failures_per_year: 0.012, repair_hours: 70, stuck_probability: 0.0015, disconnectors: true}
  - {id: line, failures_per_year: 0.5, repair_hours: 8}
nodes:
  - {id: R-1, x_km: 0, y_km: 1, type: busbar}
  - {id: R-2, x_km: 3, y_km: 1, type: busbar}
  - {id: R-3, x_km: 3, y_km: -1, type: busbar}
  - {id: R-4, x_km: 0, y_km: -1, type: busbar}
  - {id: GRID-1, x_km: 0, y_km: 2.6}
  - {id: GRID-2, x_km: 3, y_km: -2.6}
  - {id: OUT-1, x_km: 3, y_km: 2.6}
  - {id: OUT-2, x_km: 0, y_km: -2.6}
sources:
  - {id: grid-1, node: GRID-1}
  - {id: grid-2, node: GRID-2}
branches:
  - {id: RING-1, from: R-1, to: R-2}
  - {id: RING-2, from: R-2, to: R-3}
  - {id: RING-3, from: R-3, to: R-4}
  - {id: RING-4, from: R-4, to: R-1}
  - {id: LINE-1, from: GRID-1, to: R-1, type: line}
  - {id: FEEDER-1, from: R-2, to: OUT-1}
  - {id: LINE-2, from: GRID-2, to: R-3, type: line}
  - {id: FEEDER-2, from: R-4, to: OUT-2}
devices:
  - {id: CB-1, branch: RING-1, at: R-1, type: breaker}
  - {id: CB-2, branch: RING-2, at: R-2, type: breaker}
  - {id: CB-3, branch: RING-3, at: R-3, type: breaker}
  - {id: CB-4, branch: RING-4, at: R-4, type: breaker}
  - {id: REMOTE-1, kind: breaker, branch: LINE-1, at: GRID-1}
  - {id: DS-L1, branch: LINE-1, at: R-1, type: disconnector}
  - {id: DS-F1, branch: FEEDER-1, at: R-2, type: disconnector}
  - {id: REMOTE-2, kind: breaker, branch: LINE-2, at: GRID-2}
  - {id: DS-L2, branch: LINE-2, at: R-3, type: disconnector}
  - {id: DS-F2, branch: FEEDER-2, at: R-4, type: disconnector}
loads:
  - {id: load-1, node: OUT-1, customers: 2000, average_kw: 8000}
  - {id: load-2, node: OUT-2, customers: 2000, average_kw: 8000}
