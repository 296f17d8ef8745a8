format: 1
name: Sectionalised bus
description: >
  A coupling breaker divides the busbar, so that a bus fault loses one feeder only. A starting point with two
  incoming lines and two feeders, which do not fail themselves. Equipment figures from Cabral, 2020, tables 4 and 6;
  the lines and loads are invented, and positions are schematic.
defaults: {switching_hours: 1}
types:
  - {id: busbar, failures_per_year: 0.007, repair_hours: 24}
  - {id: breaker, kind: breaker, failures_per_year: 0.012, repair_hours: 70, stuck_probability: 0.0015, disconnectors: true}
  - {id: line, failures_per_year: 0.5, repair_hours: 8}
nodes:
  - {id: BUS-1, x_km: 0, y_km: 0, type: busbar}
  - {id: BUS-2, x_km: 3, y_km: 0, type: busbar}
  - {id: GRID-1, x_km: 0, y_km: 2}
  - {id: GRID-2, x_km: 3, y_km: 2}
  - {id: OUT-1, x_km: 0, y_km: -2}
  - {id: OUT-2, x_km: 3, y_km: -2}
sources:
  - {id: grid-1, node: GRID-1}
  - {id: grid-2, node: GRID-2}
branches:
  - {id: COUPLER, from: BUS-1, to: BUS-2}
  - {id: LINE-1, from: GRID-1, to: BUS-1, type: line}
  - {id: FEEDER-1, from: BUS-1, to: OUT-1}
  - {id: LINE-2, from: GRID-2, to: BUS-2, type: line}
  - {id: FEEDER-2, from: BUS-2, to: OUT-2}
devices:
  - {id: CB-C, branch: COUPLER, at: BUS-1, type: breaker}
  - {id: REMOTE-1, kind: breaker, branch: LINE-1, at: GRID-1}
  - {id: CB-L1, branch: LINE-1, at: BUS-1, type: breaker}
  - {id: CB-F1, branch: FEEDER-1, at: BUS-1, type: breaker}
  - {id: REMOTE-2, kind: breaker, branch: LINE-2, at: GRID-2}
  - {id: CB-L2, branch: LINE-2, at: BUS-2, type: breaker}
  - {id: CB-F2, branch: FEEDER-2, at: BUS-2, type: breaker}
loads:
  - {id: load-1, node: OUT-1, customers: 2000, average_kw: 8000}
  - {id: load-2, node: OUT-2, customers: 2000, average_kw: 8000}
