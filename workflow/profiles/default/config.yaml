# Snakemake applies this by itself; the link `profiles` at the root does so for the root Snakefile.
rerun-incomplete: true # what a killed run began is simply done again
keep-going: true
