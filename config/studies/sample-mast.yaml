# A met mast, every 10 minutes at 40 m, with real gaps.
sites:
  - {name: Mast, file: ../../resources/samples/mast.parquet, height: 40}
states: {width: 2, count: 9}
turbine:
  cut_in: 2
  cut_out: null
  power_curve: ../../resources/power-curves/aircon-10kw-approximation.csv
semi_markov: {horizon: 10}
planning: {durations_h: [3, 6, 12, 24]}
