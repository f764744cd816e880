# Override any of these with `snakemake --config KEY=VALUE`. See README.md beside this file.
studies: [sample-merra2, sample-mast]
results: results
cache: ~/.cache/windrel
