sites:
- name: Point
  lat: 54.0
  lon: 2.0
source: merra2
allow_geos_it: false
period:
  start: '2020-01-01'
  end: '2020-03-31'
max_speed: 50.0
resample: null
states:
  width: 5.0
  count: 4
  edges: null
turbine:
  cut_in: 5.0
  cut_out: 15.0
  hub_height: null
  shear: 0.143
  power_curve:
    file: null
    name: null
    rated_speed: 12.0
    rated_power_kw: 100.0
analyses:
- markov
- diagnostics
- uncertainty
- validation
- skill
- planning
- energy
figures: false
markov:
  generator: mle
  horizon_h: 2.0
  step_h: 1.0
semi_markov:
  models:
  - markov
  - first_order
  - second_order
  - indexed
  - seasonal
  memory: 1
  horizon: 2
  trajectories: 5
planning:
  limits:
  - 8.0
  durations_h:
  - 6.0
seed: 0
plots: null
extracts: []
first_state: 0
paper: null
