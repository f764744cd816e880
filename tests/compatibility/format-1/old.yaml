# The wind is made up: it came from the mock services of the tests. Never regenerate this folder.
sites:
  - {name: Point, lat: 54, lon: 2}
period: {start: 2020-01-01, end: 2020-03-31}
states: {width: 5, count: 4}
turbine: {cut_in: 5, cut_out: 15, power_curve: {rated_speed: 12, rated_power_kw: 100}}
figures: false
markov: {horizon_h: 2, step_h: 1}
semi_markov: {memory: 1, horizon: 2, trajectories: 5}
planning: {limits: [8], durations_h: [6]}
