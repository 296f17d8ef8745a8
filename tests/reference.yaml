# Reference results. A value given as text must come out to its last digit; a pair is a value and a relative tolerance.
# `change` sets fields of a row or a setting first, `switches` replaces the closed switches, and `add` adds a table.
# `not_reproduced` holds published figures that we do not get. Its `ours` is our own output and proves nothing: the test
# keeps it, and the printed figure beside it, on docs/validation.md, which gives the reasons.
- case: rbts-bus2
  source: independent calculation; rounds to Allan and others, 1991
  system: {saifi: "0.24821", saidi: "3.61259", eens_mwh: "37.7457"}
  loads: {LP1: {frequency: "0.23925", duration_hours: "3.57525"}}
- case: rbts-bus2
  source: >
    likewise, with transformers replaced in 10 hours. SAIDI is the one above less 0.015 * 190 h for the 1,906 of 1,908
    customers that have a transformer: 3.612587 - 2.847013 = 0.765575, whose last digit is rounded either way.
  change: {types: {service-transformer: {repair_hours: 10}}}
  system: {saifi: "0.24821", saidi: [0.765575, 1.0e-6], eens_mwh: "8.8438"}
- case: rbts-bus5
  source: independent calculation; rounds to Billinton and Jonnavithula, 1996
  system: {saifi: "0.23248", saidi: "3.55118", eens_mwh: "40.1194"}
- case: pea-51
  source: independent calculation
  system: {saifi: "8.65760", saidi: "7.53649", eens_mwh: "106.816", total_cost: "216711"}
- case: two-lines-weather
  source: Luz, 1988, eqs. 3.15 and 3.16
  system: {saifi: "0.013204", saidi: "0.090233"}
- case: two-lines-weather
  source: Luz, 1988, eq. 3.3
  change: {weather: null}
  system: {saifi: "0.002283", saidi: "0.011416"}
- case: two-lines-weather
  method: markov
  source: independent Markov chain
  system: {saifi: "0.0133777", saidi: "0.0920380"}
- case: two-lines-weather
  method: markov
  source: independent Markov chain
  change: {weather: {repair_in_adverse: true}}
  system: {saifi: "0.0112435", saidi: "0.0562177"}
- case: substation-a
  source: Cabral, 2020, table 9
  system: {eens_mwh: [202.87, 0.005], p_all_in_service: "0.99886"}
  not_reproduced: {p_total_loss: {printed: "0.00107", ours: "0.00105"}}
- case: substation-b
  source: Cabral, 2020, table 9
  system: {eens_mwh: [213.44, 0.005], p_all_in_service: "0.99867"}
  not_reproduced: {p_total_loss: {printed: "0.00083", ours: "0.00104"}}
- case: substation-c
  source: Cabral, 2020, table 10
  system: {eens_mwh: [184.96, 0.005], p_all_in_service: "0.99874"}
  not_reproduced: {p_total_loss: {printed: "0.00088", ours: "0.00086"}}
- case: substation-d
  source: Cabral, 2020, table 11
  system: {eens_mwh: [195.66, 0.005]}
  not_reproduced: {p_total_loss: {printed: "0.000641", ours: "0.00085"}}
# The rows of Cabral's failure tables that lose all 23.6 MVA: feeders, busbars, isolators, breakers and transformers.
- case: substation-a
  source: our sum of his figure 36, 2 * 2.28e-5 + 2 * 1.92e-5 + 2 * 1.37e-6 + 8 * 9.59e-5 + 2 * 9.86e-5
  system: {p_total_loss: [1.0511e-3, 0.002]}
- case: substation-b
  source: our sum of his figure 39, 2 * 2.28e-5 + 2 * 1.92e-5 + 10 * 9.59e-5
  system: {p_total_loss: [1.0430e-3, 0.002]}
- case: substation-c
  source: our sum of his figure 42, 2 * 2.28e-5 + 2 * 1.92e-5 + 2 * 1.37e-6 + 6 * 9.59e-5 + 2 * 9.86e-5
  system: {p_total_loss: [8.593e-4, 0.002]}
- case: substation-d
  source: >
    our sum of his figure 45, 2 * 2.28e-5 + 2 * 1.92e-5 + 8 * 9.59e-5. All its rows add up to 0.001446, which leaves
    99.855% in service where he prints 99.856%.
  system: {p_total_loss: [8.512e-4, 0.002], p_all_in_service: "0.99855"}
- case: pea-51
  source: Rodrigues, 2020, table 3-11
  not_reproduced:
    saifi: {printed: "8.67", ours: "8.66"}
    saidi: {printed: "10.00", ours: "7.54"}
    total_cost: {printed: "212970", ours: "216711"}
- case: pea-51
  source: Rodrigues, 2020, table 3-13, his best design
  switches: &best {from: [14, 22, 26, 33, 36, 43], to: [7, 19, 23, 28, 31, 38, 45, 51]}
  system: {saidi: "5.64"}
  not_reproduced: {total_cost: {printed: "177730", ours: "185359"}}
- case: pea-51
  source: Rodrigues, 2020, table 3-15, simulation 7
  switches: {from: [7, 14, 21, 23, 26, 31, 33, 36, 43, 45, 51]}
  not_reproduced: {saidi: {printed: "6.05", ours: "6.08"}, total_cost: {printed: "185800", ours: "192410"}}
- case: pea-51
  source: Rodrigues, 2020, table 3-15, simulation 8
  switches: {from: [14, 26, 31, 36, 43], to: [21, 49]}
  not_reproduced: {saidi: {printed: "6.54", ours: "6.84"}, total_cost: {printed: "190470", ours: "199200"}}
- case: pea-51
  source: Rodrigues, 2020, table 3-16
  add: &generator {mobile_generators: [{id: G, capacity_kw: 1000, setup_hours: 0.6}]}
  not_reproduced: {saidi: {printed: "7.01", ours: "7.00"}, total_cost: {printed: "198830", ours: "202404"}}
- case: pea-51
  source: Rodrigues, 2020, table 3-21
  add: {mobile_generators: [{id: G, capacity_kw: 400, setup_hours: 0.6}]}
  not_reproduced: {saidi: {printed: "8.28", ours: "7.13"}}
- case: pea-51
  source: Rodrigues, 2020, table 3-21
  add: {mobile_generators: [{id: G, capacity_kw: 800, setup_hours: 0.6}]}
  not_reproduced: {saidi: {printed: "7.05", ours: "7.00"}}
- case: pea-51
  source: Rodrigues, 2020, table 3-24
  switches: *best
  add: *generator
  not_reproduced: {saidi: {printed: "5.28", ours: "5.25"}, total_cost: {printed: "172770", ours: "179612"}}
- case: pea-51
  source: Rodrigues, 2020, table 3-20
  switches: {from: [14, 22, 26, 33, 43, 45], to: [7, 19, 23, 28, 31, 36, 38, 45, 51]}
  add: *generator
  not_reproduced: {saidi: {printed: "4.9", ours: "5.24"}, total_cost: {printed: "163040", ours: "182210"}}
- {case: meg-example-1, source: "Rodrigues, 2020", system: {saifi: "2.6875", saidi: "5.8987", total_cost: "69169"}}
- {case: meg-example-2, source: "Rodrigues, 2020", system: {saifi: "2.6429", saidi: "4.5152", total_cost: "52438"}}
