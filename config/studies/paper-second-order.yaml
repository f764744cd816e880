# D'Amico, Petroni and Prattico,
# "Reliability measures of second order semi-Markov chain applied to wind energy production".
# The paper's Lastem record is not available, so the sample mast stands in for it.
# With the real record: snakemake --cores N papers --config record=lastem.csv
paper: second_order
sites:
  - name: Ranked sample mast (stand-in data)
    file: ../../resources/samples/mast-ranked.parquet
    stand_in_for: Lastem
    note: The sample mast's speeds are ranked into the shares of the paper's table 1.
states: {width: 1, count: 8, closed: upper} # the top state is "> 7"
turbine:
  cut_in: 2
  cut_out: null
  power_curve: ../../resources/power-curves/aircon-10kw-approximation.csv
analyses: [markov, validation, energy]
semi_markov:
  models: [second_order]
  horizon: 10
  trajectories: 500
  min_count: 1 # the papers pool no rare contexts
  duration_cap: 144 # previous durations are told apart up to a whole day
first_state: 1 # in the figures; the conditions below count from 0, as tables do

plots:
  - name: fig01
    kind: power_curve
    title: Aircon 10 kW (an approximation)
    caption: An approximation of the 10 kW Aircon turbine's power curve, from the paper's description.
  - name: fig02
    kind: validation
    caption: Availability given the previous state and its duration, observed (solid) and simulated (dashed).
    indicators: availability
    model: second_order
    conditions: &availability
      - {state: 2, previous_state: 3, previous_duration: 3}
      - {state: 2, previous_state: 3, previous_duration: 1}
      - {state: 2, previous_state: 1, previous_duration: 1}
      - {state: 2, previous_state: 1, previous_duration: 3}
  - name: fig03
    kind: validation
    caption: Reliability given the previous state and its duration, observed (solid) and simulated (dashed).
    indicators: reliability
    model: second_order
    conditions: &reliability
      - {state: 2, previous_state: 3, previous_duration: 1}
      - {state: 2, previous_state: 3, previous_duration: 3}
      - {state: 2, previous_state: 1, previous_duration: 1}
      - {state: 2, previous_state: 1, previous_duration: 3}
  - name: fig04
    kind: validation
    caption: Maintainability given the previous state and its duration, observed (solid) and simulated (dashed).
    indicators: maintainability
    model: second_order
    conditions: &maintainability
      - {state: 1, previous_state: 2, previous_duration: 1}
      - {state: 1, previous_state: 2, previous_duration: 3}
      - {state: 1, previous_state: 0, previous_duration: 1}
      - {state: 1, previous_state: 0, previous_duration: 3}

extracts:
  - {name: table01, kind: frequencies}
  - name: table02
    kind: rmse
    caption: Root mean square error of the availability curves after 10, 50 and 100 minutes.
    indicators: availability
    model: second_order
    conditions: *availability
  - name: table03
    kind: rmse
    caption: Root mean square error of the reliability curves after 10, 50 and 100 minutes.
    indicators: reliability
    model: second_order
    conditions: *reliability
  - name: table04
    kind: rmse
    caption: Root mean square error of the maintainability curves after 10, 50 and 100 minutes.
    indicators: maintainability
    model: second_order
    conditions: *maintainability
