# Six of the mobility paper's farms may lie in another MERRA-2 cell than the nearest. This fits the
# nine cells around each, and tables/published.csv sets them beside the printed Weibull laws.
paper: mobility_cells
sites: ../sites/mobility-cells.csv
period: {start: 2016-01-01, end: 2025-04-21}
turbine: {cut_in: 4, cut_out: 18}
analyses: [markov]
markov: {horizon_h: 1, step_h: 1}
plots: []
