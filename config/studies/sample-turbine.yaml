# One turbine at La Haute Borne in 2014 and 2015, seen in four ways. See docs/how-to/turbine.md.
sites:
  - name: Reanalysis
    file: ../../resources/samples/turbine-merra2.parquet
    surface: land
  - name: Hourly means
    file: ../../resources/samples/turbine.parquet
    resample: 1h
  - name: Long term
    file: ../../resources/samples/turbine.parquet
    reference: ../../resources/samples/turbine-merra2.parquet
  - name: Turbine
    file: ../../resources/samples/turbine.parquet
    power: power_kw
turbine: {cut_in: 3.5, cut_out: 25}
analyses: [stops]
