# A windrel study. Only `sites` is required; the commented settings show their defaults or an
# example. Relative paths start at this file. Run it with: windrel run THIS_FILE.yaml

sites: # a list, the path of a CSV with the same columns, or {south, north, west, east}
  - {name: Hornsea One, lat: 53.885, lon: 1.791} # downloaded
  # - {name: Mast, file: mast.csv, speed: Spd80mN} # read; see `windrel inspect mast.csv`
  # - {name: Turbine, file: scada.csv, power: P_avg} # counts its real stops
  # - {file: farm.csv, each: turbine, power: P_avg, status: events.csv} # a site for each turbine
  # - {name: At sea, file: [lidar.csv, buoy.csv]} # wind and waves, joined on time
  # - {name: Short mast, file: mast.csv, reference: {lat: 53.3, lon: -6.2}} # for the long term

source: merra2 # or power, for NASA POWER's own speeds; neither needs an account
# period: {start: 2016-01-01, end: 2025-12-31} # whole days
# resample: 1h # average to a coarser step

states: {width: 2, count: 11} # m/s; or {edges: [0, 1, 2.5, 4, 8]}
turbine:
  cut_in: 3 # m/s
  cut_out: 25 # m/s, or null
  # restart_above: 3.5 # m/s; after a calm
  # restart_below: 22 # m/s; after a storm
  # hub_height: 100 # m; speeds are scaled with the exponent `shear`
  # shear: 0.143
  # power_curve: {rated_speed: 12, rated_power_kw: 3000} # or a file, or a name such as V90/2000

# analyses: [stops, markov, uncertainty, validation, skill, planning]
# figures: true # figures and report
# markov: {generator: mle, horizon_h: 72, step_h: 0.1}
# semi_markov:
#   models: [markov, first_order, second_order, indexed, seasonal]
#   memory: auto # or the number m
#   horizon: 24 # steps of the series
#   trajectories: 500
# planning:
#   limits: [10, 12]
#   durations_h: [6, 12, 24, 48]
#   jobs: [{name: Lift, duration_h: 8, max_wind: 12, hours: [7, 19]}] # `max_wave` needs a file
# sensitivity: {width: [1, 2, 4], generator: [mle, log]} # and `compare` tests pairs of sites
# seed: 0
