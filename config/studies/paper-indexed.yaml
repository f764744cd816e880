# D'Amico, Petroni and Prattico,
# "Reliability measures for indexed semi-Markov chains applied to wind energy production".
# The paper's Lastem record is not available, so the sample mast stands in for it.
# With the real record: snakemake --cores N papers --config record=lastem.csv
paper: indexed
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
  models: [markov, first_order, second_order, indexed]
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
    caption: Availability given the index and the backward time, observed (solid) and simulated (dashed).
    indicators: availability
    model: indexed
    conditions: &availability
      - {state: 2, index: 2, backward: 1}
      - {state: 2, index: 2, backward: 3}
      - {state: 2, index: 1, backward: 1}
      - {state: 2, index: 1, backward: 3}
  - name: fig03
    kind: validation
    caption: Reliability given the index and the backward time, observed (solid) and simulated (dashed).
    indicators: reliability
    model: indexed
    conditions: &reliability
      - {state: 2, index: 1, backward: 1}
      - {state: 2, index: 1, backward: 2}
      - {state: 2, index: 3, backward: 1}
      - {state: 2, index: 3, backward: 3}
  - name: fig04
    kind: validation
    caption: Maintainability given the index and the backward time, observed (solid) and simulated (dashed).
    indicators: maintainability
    model: indexed
    conditions: &maintainability
      - {state: 1, index: 1, backward: 1}
      - {state: 1, index: 1, backward: 3}
      - {state: 1, index: 3, backward: 1}
      - {state: 1, index: 3, backward: 3}

extracts:
  - {name: table01, kind: frequencies}
  - name: table02
    kind: rmse
    caption: Root mean square error of the availability curves after 10, 50 and 100 minutes.
    indicators: availability
    model: indexed
    conditions: *availability
  - name: table03
    kind: rmse
    caption: Root mean square error of the reliability curves after 10, 50 and 100 minutes.
    indicators: reliability
    model: indexed
    conditions: *reliability
  - name: table04
    kind: rmse
    caption: Root mean square error of the maintainability curves after 10, 50 and 100 minutes.
    indicators: maintainability
    model: indexed
    conditions: *maintainability
  - {name: table05, kind: models, conditioning: indexed}
