# Reference results. A value given as text must come out to its last digit; a pair is a value and a relative tolerance.
# `change` sets fields of a row or a setting first.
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
- {case: substation-a, source: "Cabral, 2020", system: {eens_mwh: [202.87, 0.005], p_all_in_service: "0.99886", p_total_loss: "0.00105"}}
- {case: substation-b, source: "Cabral, 2020", system: {eens_mwh: [213.44, 0.005], p_all_in_service: "0.99867", p_total_loss: "0.00104"}}
- {case: substation-c, source: "Cabral, 2020", system: {eens_mwh: [184.96, 0.005], p_all_in_service: "0.99874", p_total_loss: "0.00086"}}
# Cabral prints 99.856%. The unavailabilities in his own table for design D add up to 0.001446, which gives 99.855%.
- {case: substation-d, source: "Cabral, 2020", system: {eens_mwh: [195.66, 0.005], p_all_in_service: "0.99855", p_total_loss: "0.00085"}}
- {case: meg-example-1, source: "Rodrigues, 2020", system: {saifi: "2.6875", saidi: "5.8987", total_cost: "69169"}}
- {case: meg-example-2, source: "Rodrigues, 2020", system: {saifi: "2.6429", saidi: "4.5152", total_cost: "52438"}}
