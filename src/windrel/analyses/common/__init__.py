"""What analyses are built from: declarations, sites, results and the look of figures."""
