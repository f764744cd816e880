"""Bounds far above real use, past which windrel refuses instead of exhausting the machine."""

FILE_BYTES = 2_000_000_000  # on disk, and again after unpacking
ROWS = 30_000_000
COLUMNS = 5_000
GRID_STEPS = 30_000_000  # time span over time step
STEPS_PER_ROW = 200  # in a span of over a million steps
SPAN_YEARS = 1_000
STATES = 64
HORIZON_STEPS = 1_000
CURVE_POINTS = 20_000  # horizon_h over step_h
TRAJECTORIES = 100_000
SIMULATED_STEPS = 4_000_000_000  # held in memory at once, one byte each
MEMORY = 30  # m of the indexed model
PREVIOUS_DURATIONS = 200  # previous durations that the second-order model tells apart
COMBINATIONS = 200  # of a sweep
TURBINES = 2_000  # in one file
SITES = 250_000
STUDY_BYTES = 50_000_000
