# Ten years of hourly wind and waves in the New York Bight. See docs/how-to/access.md.
sites:
  - name: New York Bight
    file: ../../resources/samples/offshore.parquet
    lat: 40
    lon: -72.5
    timezone: UTC
turbine:
  power_curve: {rated_speed: 12, rated_power_kw: 10000} # a made-up turbine
analyses: [stops]
planning:
  jobs:
    - {name: Crew transfer, duration_h: 8, max_wind: 12, max_wave: 1.5, hours: [7, 19]}
    - {name: Heavy lift, duration_h: 24, max_wind: 12, max_wave: 1.5}
    - {name: Blade repair, duration_h: 60, max_wind: 10, pause: true}
