# Four neighbouring MERRA-2 nodes, hourly at 50 m, from 2000 to mid-2017.
sites:
  - {name: NE, file: ../../resources/samples/merra2-ne.parquet, height: 50, surface: land}
  - {name: NW, file: ../../resources/samples/merra2-nw.parquet, height: 50, surface: land}
  - {name: SE, file: ../../resources/samples/merra2-se.parquet, height: 50, surface: land}
  - {name: SW, file: ../../resources/samples/merra2-sw.parquet, height: 50, surface: land}
states: {width: 2, count: 11}
turbine:
  cut_in: 4
  cut_out: 18
  power_curve: {rated_speed: 13, rated_power_kw: 2400}
