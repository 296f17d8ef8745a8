format: 1
name: Salvador subtransmission (reconstruction)
description: >
  A reconstruction of the subtransmission system of Salvador, Brazil. Failure data, peak loads and the kinds of
  normally open line are from Luz, 1988, section 3.5. His diagram was not available: the topology, the positions and
  the lengths are guesses, so the results are not his. Each substation counts as one customer, at a load factor of
  0.68.
defaults: {switching_hours: 0.5}
types:
  - {id: line, failures_per_year: 0.95, failures_per_km_year: 0.107, repair_hours: 11}
  - {id: busbar, failures_per_year: 0.0113, repair_hours: 19}
  - {id: breaker, kind: breaker, failures_per_year: 0.03, passive_fraction: 0.2, repair_hours: 24, stuck_probability: 0.0031, disconnectors: true}
nodes:
  - {id: Matatu, x_km: 2, y_km: 3, busbar: true}
  - {id: Pituacu, x_km: 11, y_km: 6, busbar: true}
  - {id: Cotegipe, x_km: 8, y_km: 15, busbar: true}
  - {id: Central, x_km: -1, y_km: 5, type: busbar}
  - {id: Lapinha, x_km: 1.5, y_km: 7, type: busbar}
  - {id: Graca, x_km: -1.5, y_km: 0, type: busbar}
  - {id: Federacao, x_km: 2, y_km: -1, type: busbar}
  - {id: Pituba, x_km: 9, y_km: 1, type: busbar}
  - {id: CAB, x_km: 13, y_km: 2.5, type: busbar}
  - {id: Bolandeira, x_km: 13, y_km: -1, type: busbar}
  - {id: Sao-Cristovao, x_km: 15.5, y_km: 9, type: busbar}
  - {id: Cajazeiras, x_km: 11, y_km: 10, type: busbar}
  - {id: Valeria, x_km: 7.5, y_km: 10.5, type: busbar}
  - {id: Itapagipe, x_km: 3.5, y_km: 11, type: busbar}
  - {id: CIA, x_km: 12.5, y_km: 18, type: busbar}
sources:
  - {id: matatu, node: Matatu}
  - {id: pituacu, node: Pituacu}
  - {id: cotegipe, node: Cotegipe}
branches:
  - {id: Matatu-Central, from: Matatu, to: Central, type: line, length_km: 3.6}
  - {id: Matatu-Lapinha-1, from: Matatu, to: Lapinha, type: line, length_km: 4, maintenance_per_year: 0.2, maintenance_hours: 8}
  - {id: Matatu-Lapinha-2, from: Matatu, to: Lapinha, type: line, length_km: 4, maintenance_per_year: 0.2, maintenance_hours: 8}
  - {id: Matatu-Graca, from: Matatu, to: Graca, type: line, length_km: 4.6}
  - {id: Matatu-Federacao-1, from: Matatu, to: Federacao, type: line, length_km: 4, maintenance_per_year: 0.2, maintenance_hours: 8}
  - {id: Matatu-Federacao-2, from: Matatu, to: Federacao, type: line, length_km: 4, maintenance_per_year: 0.2, maintenance_hours: 8}
  - {id: Pituacu-Pituba-1, from: Pituacu, to: Pituba, type: line, length_km: 5.4, maintenance_per_year: 0.2, maintenance_hours: 8}
  - {id: Pituacu-Pituba-2, from: Pituacu, to: Pituba, type: line, length_km: 5.4, maintenance_per_year: 0.2, maintenance_hours: 8}
  - {id: Pituacu-CAB, from: Pituacu, to: CAB, type: line, length_km: 4}
  - {id: CAB-Bolandeira, from: CAB, to: Bolandeira, type: line, length_km: 3.5}
  - {id: Pituacu-Sao-Cristovao-1, from: Pituacu, to: Sao-Cristovao, type: line, length_km: 5.4, maintenance_per_year: 0.2, maintenance_hours: 8}
  - {id: Pituacu-Sao-Cristovao-2, from: Pituacu, to: Sao-Cristovao, type: line, length_km: 5.4, maintenance_per_year: 0.2, maintenance_hours: 8}
  - {id: Pituacu-Cajazeiras-1, from: Pituacu, to: Cajazeiras, type: line, length_km: 4, maintenance_per_year: 0.2, maintenance_hours: 8}
  - {id: Pituacu-Cajazeiras-2, from: Pituacu, to: Cajazeiras, type: line, length_km: 4, maintenance_per_year: 0.2, maintenance_hours: 8}
  - {id: Cotegipe-Valeria, from: Cotegipe, to: Valeria, type: line, length_km: 4.5}
  - {id: Cotegipe-Itapagipe-1, from: Cotegipe, to: Itapagipe, type: line, length_km: 6, maintenance_per_year: 0.2, maintenance_hours: 8}
  - {id: Cotegipe-Itapagipe-2, from: Cotegipe, to: Itapagipe, type: line, length_km: 6, maintenance_per_year: 0.2, maintenance_hours: 8}
  - {id: Cotegipe-CIA-1, from: Cotegipe, to: CIA, type: line, length_km: 5.4, maintenance_per_year: 0.2, maintenance_hours: 8}
  - {id: Cotegipe-CIA-2, from: Cotegipe, to: CIA, type: line, length_km: 5.4, maintenance_per_year: 0.2, maintenance_hours: 8}
  - {id: Lapinha-Central, from: Lapinha, to: Central, type: line, length_km: 3.2}
  - {id: Federacao-Graca, from: Federacao, to: Graca, type: line, length_km: 3.6}
  - {id: Cajazeiras-Valeria, from: Cajazeiras, to: Valeria, type: line, length_km: 3.5}
  - {id: CIA-Cajazeiras, from: CIA, to: Cajazeiras, type: line, length_km: 8.1}
devices:
  - {id: Matatu-Central/a, branch: Matatu-Central, at: Matatu, type: breaker}
  - {id: Matatu-Central/b, branch: Matatu-Central, at: Central, type: breaker}
  - {id: Matatu-Lapinha-1/a, branch: Matatu-Lapinha-1, at: Matatu, type: breaker}
  - {id: Matatu-Lapinha-1/b, branch: Matatu-Lapinha-1, at: Lapinha, type: breaker}
  - {id: Matatu-Lapinha-2/a, branch: Matatu-Lapinha-2, at: Matatu, type: breaker}
  - {id: Matatu-Lapinha-2/b, branch: Matatu-Lapinha-2, at: Lapinha, type: breaker}
  - {id: Matatu-Graca/a, branch: Matatu-Graca, at: Matatu, type: breaker}
  - {id: Matatu-Graca/b, branch: Matatu-Graca, at: Graca, type: breaker}
  - {id: Matatu-Federacao-1/a, branch: Matatu-Federacao-1, at: Matatu, type: breaker}
  - {id: Matatu-Federacao-1/b, branch: Matatu-Federacao-1, at: Federacao, type: breaker}
  - {id: Matatu-Federacao-2/a, branch: Matatu-Federacao-2, at: Matatu, type: breaker}
  - {id: Matatu-Federacao-2/b, branch: Matatu-Federacao-2, at: Federacao, type: breaker}
  - {id: Pituacu-Pituba-1/a, branch: Pituacu-Pituba-1, at: Pituacu, type: breaker}
  - {id: Pituacu-Pituba-1/b, branch: Pituacu-Pituba-1, at: Pituba, type: breaker}
  - {id: Pituacu-Pituba-2/a, branch: Pituacu-Pituba-2, at: Pituacu, type: breaker}
  - {id: Pituacu-Pituba-2/b, branch: Pituacu-Pituba-2, at: Pituba, type: breaker}
  - {id: Pituacu-CAB/a, branch: Pituacu-CAB, at: Pituacu, type: breaker}
  - {id: Pituacu-CAB/b, branch: Pituacu-CAB, at: CAB, type: breaker}
  - {id: CAB-Bolandeira/a, branch: CAB-Bolandeira, at: CAB, type: breaker}
  - {id: CAB-Bolandeira/b, branch: CAB-Bolandeira, at: Bolandeira, type: breaker}
  - {id: Pituacu-Sao-Cristovao-1/a, branch: Pituacu-Sao-Cristovao-1, at: Pituacu, type: breaker}
  - {id: Pituacu-Sao-Cristovao-1/b, branch: Pituacu-Sao-Cristovao-1, at: Sao-Cristovao, type: breaker}
  - {id: Pituacu-Sao-Cristovao-2/a, branch: Pituacu-Sao-Cristovao-2, at: Pituacu, type: breaker}
  - {id: Pituacu-Sao-Cristovao-2/b, branch: Pituacu-Sao-Cristovao-2, at: Sao-Cristovao, type: breaker}
  - {id: Pituacu-Cajazeiras-1/a, branch: Pituacu-Cajazeiras-1, at: Pituacu, type: breaker}
  - {id: Pituacu-Cajazeiras-1/b, branch: Pituacu-Cajazeiras-1, at: Cajazeiras, type: breaker}
  - {id: Pituacu-Cajazeiras-2/a, branch: Pituacu-Cajazeiras-2, at: Pituacu, type: breaker}
  - {id: Pituacu-Cajazeiras-2/b, branch: Pituacu-Cajazeiras-2, at: Cajazeiras, type: breaker}
  - {id: Cotegipe-Valeria/a, branch: Cotegipe-Valeria, at: Cotegipe, type: breaker}
  - {id: Cotegipe-Valeria/b, branch: Cotegipe-Valeria, at: Valeria, type: breaker}
  - {id: Cotegipe-Itapagipe-1/a, branch: Cotegipe-Itapagipe-1, at: Cotegipe, type: breaker}
  - {id: Cotegipe-Itapagipe-1/b, branch: Cotegipe-Itapagipe-1, at: Itapagipe, type: breaker}
  - {id: Cotegipe-Itapagipe-2/a, branch: Cotegipe-Itapagipe-2, at: Cotegipe, type: breaker}
  - {id: Cotegipe-Itapagipe-2/b, branch: Cotegipe-Itapagipe-2, at: Itapagipe, type: breaker}
  - {id: Cotegipe-CIA-1/a, branch: Cotegipe-CIA-1, at: Cotegipe, type: breaker}
  - {id: Cotegipe-CIA-1/b, branch: Cotegipe-CIA-1, at: CIA, type: breaker}
  - {id: Cotegipe-CIA-2/a, branch: Cotegipe-CIA-2, at: Cotegipe, type: breaker}
  - {id: Cotegipe-CIA-2/b, branch: Cotegipe-CIA-2, at: CIA, type: breaker}
  - {id: Lapinha-Central/a, branch: Lapinha-Central, at: Lapinha, type: breaker}
  - {id: Lapinha-Central/b, branch: Lapinha-Central, at: Central, type: breaker, normally_open: true, toward: Central, close_failure_probability: 0.0031}
  - {id: Federacao-Graca/a, branch: Federacao-Graca, at: Federacao, type: breaker}
  - {id: Federacao-Graca/b, branch: Federacao-Graca, at: Graca, type: breaker, normally_open: true, toward: Graca, close_failure_probability: 0.0031}
  - {id: Cajazeiras-Valeria/a, branch: Cajazeiras-Valeria, at: Cajazeiras, type: breaker}
  - {id: Cajazeiras-Valeria/b, branch: Cajazeiras-Valeria, at: Valeria, type: breaker, normally_open: true, toward: Valeria, close_failure_probability: 0.0031}
  - {id: CIA-Cajazeiras/a, branch: CIA-Cajazeiras, at: CIA, type: breaker}
  - {id: CIA-Cajazeiras/b, branch: CIA-Cajazeiras, at: Cajazeiras, type: breaker, normally_open: true, close_failure_probability: 0.0031}
loads:
  - {id: Central, node: Central, customers: 1, average_mw: 39.8, peak_mw: 58.5}
  - {id: Lapinha, node: Lapinha, customers: 1, average_mw: 35.6, peak_mw: 52.3}
  - {id: Graca, node: Graca, customers: 1, average_mw: 17.5, peak_mw: 25.7}
  - {id: Federacao, node: Federacao, customers: 1, average_mw: 35.6, peak_mw: 52.3}
  - {id: Pituba, node: Pituba, customers: 1, average_mw: 24.8, peak_mw: 36.5}
  - {id: CAB, node: CAB, customers: 1, average_mw: 25.2, peak_mw: 37}
  - {id: Bolandeira, node: Bolandeira, customers: 1, average_mw: 6.1, peak_mw: 9}
  - {id: Sao-Cristovao, node: Sao-Cristovao, customers: 1, average_mw: 52.5, peak_mw: 77.2}
  - {id: Cajazeiras, node: Cajazeiras, customers: 1, average_mw: 29, peak_mw: 42.7}
  - {id: Valeria, node: Valeria, customers: 1, average_mw: 39.4, peak_mw: 58}
  - {id: Itapagipe, node: Itapagipe, customers: 1, average_mw: 30.7, peak_mw: 45.2}
  - {id: CIA, node: CIA, customers: 1, average_mw: 31, peak_mw: 45.6}
