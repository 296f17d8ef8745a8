name: Town
defaults: {switching_hours: 1}
types:
  - {id: overhead, failures_per_km_year: 0.1, repair_hours: 4}
  - {id: pole transformer, failures_per_year: 0.02, repair_hours: 10}
sources:
  - {id: grid, node: S}
branches:
  - {id: L1, from: S, to: A, type: overhead, length_km: 6}
  - {id: L2, from: A, to: B, type: overhead, length_km: 4}
  - {id: T1, from: B, to: C, type: pole transformer, kind: transformer}
  - {id: link, from: A, to: D}
devices:
  - {id: CB, kind: breaker, branch: L1, at: S}
  - {id: F, kind: fuse, branch: L2, at: A}
loads:
  - {id: centre, node: A, customers: 600, average_kw: 500}
  - {id: hill, node: C, customers: 400, average_kw: 200}
