# Snakemake applies this by itself; the link `profiles` at the root does so for the root Snakefile.
quiet: [rules, host] # `--quiet host` shows every job again
logger: [windrel-brief] # which still shows a job's error, and the table of jobs only once
rerun-incomplete: true # what a killed run began is simply done again
keep-going: true
scheduler: greedy # every job takes one core, so a solver has nothing to gain
max-checksum-file-size: 0 # a newer input always counts as changed
nolock: true # windrel locks each study itself, with a lock that ends with a killed run
