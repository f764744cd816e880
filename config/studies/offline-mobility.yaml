# The figures and tables of paper-mobility, drawn from the bundled records in place of its sites.
paper: mobility
sites: ../sites/mobility-stand-ins.csv
resample: 1h
states: {width: 2, count: 11}
turbine: {cut_in: 4, cut_out: 18}
analyses: [markov]
markov: {generator: log, horizon_h: 72}

plots:
  - {name: fig01, kind: map, caption: The stand-in sites whose coordinates are known.}
  - {name: fig02, kind: histograms}
  - {name: fig03, kind: matrices, matrix: transition}
  - {name: fig04, kind: matrices, matrix: generator}
  - name: fig05
    kind: indicators
    initial_state: 0
    indicators: [rocof, rocor, roi, tmr]
    hours: 48
    caption: The four rates after a calm, state 0 (0 to 2 m/s). The paper's caption says state 1, but its text describes this one.
  - name: fig06
    kind: indicators
    initial_state: 2
    indicators: [rocof, rocor, roi, tmr]
    hours: 48
    caption: The four rates after state 2 (4 to 6 m/s), just above cut-in.
  - name: fig07
    kind: indicators
    initial_state: 6
    indicators: [rocof, rocor, roi, tmr]
    hours: 48
    caption: The four rates after state 6 (12 to 14 m/s), well inside the working range.
  - name: fig08
    kind: indicators
    initial_state: 10
    indicators: [rocof, rocor, roi, tmr]
    hours: 48
    caption: The four rates after a storm, state 10 (20 m/s or more).
  - {name: fig09, kind: surfaces, sites: New York Bight}
  - {name: fig10, kind: surfaces, sites: Node SW}

extracts:
  - {name: table01, kind: weibull}
