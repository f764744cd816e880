# The four turbines of La Haute Borne in 2014 and 2015, from one file. See docs/how-to/farm.md.
sites:
  - file: ../../resources/samples/farm.parquet
    each: turbine
    power: power_kw
turbine: {cut_in: 3.5, cut_out: 25}
analyses: [stops]
