# The figures and tables of paper-variability, drawn from the bundled records in place of its sites.
paper: variability
sites: ../sites/variability-stand-ins.csv
resample: 1h
states: {width: 2, count: 11}
turbine: {cut_in: 4, cut_out: 18}
analyses: [markov]
markov: {generator: log, horizon_h: 72} # both are our guesses: the paper names neither
first_state: 1 # in the figures; `initial_state` below counts from 0, as tables do

plots:
  - {name: fig01, kind: map, caption: The stand-in sites whose coordinates are known.}
  - {name: fig02, kind: histograms, bin_width: 2}
  - name: fig03
    kind: matrices
    matrix: embedded
    caption: Where the wind goes when it leaves a state. The paper may mean the hourly matrix of figure 4, which its authors also call embedded.
  - {name: fig04, kind: matrices, matrix: transition}
  - name: fig05
    kind: indicators
    initial_state: 0
    indicators: [rocof, rocor, rr, reliability, availability]
    caption: Failures, repairs, their ratio, reliability and availability after a calm, state 1 (0 to 2 m/s).
  - name: fig06
    kind: indicators
    initial_state: 4
    indicators: [rocof, rocor, rr, reliability, availability]
    caption: Failures, repairs, their ratio, reliability and availability after a moderate wind, state 5 (8 to 10 m/s).
  - name: fig07
    kind: indicators
    initial_state: 8
    indicators: [rocof, rocor, rr, reliability, availability]
    caption: Failures, repairs, their ratio, reliability and availability after state 9 (16 to 18 m/s), just below cut-out.

extracts:
  - {name: table01, kind: coordinates}
  - {name: table02, kind: statistics}
  - {name: table03, kind: weibull}
