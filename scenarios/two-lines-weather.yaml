format: 1
name: Two lines in stormy weather
description: >
  Two parallel lines that fail mostly in storms, when nobody repairs them. An invented case, small
  enough to be solved exactly.
defaults: {switching_hours: 1}
weather: {normal_hours: 200, adverse_hours: 2, repair_in_adverse: false}
types:
  - {id: line, failures_per_year: 1, repair_hours: 10, adverse_fraction: 0.5}
sources:
  - {id: grid, node: A}
branches:
  - {id: L1, from: A, to: B, type: line}
  - {id: L2, from: A, to: B, type: line}
devices:
  - {id: CB1A, kind: breaker, branch: L1, at: A}
  - {id: CB1B, kind: breaker, branch: L1, at: B}
  - {id: CB2A, kind: breaker, branch: L2, at: A}
  - {id: CB2B, kind: breaker, branch: L2, at: B}
loads:
  - {id: town, node: B, customers: 1000, average_kw: 5000}
