# The cache is no output: Snakemake would delete it before a rerun, and other runs share it.
rule download_sites:
    """Fetch the wind that the cache lacks."""
    input:
        earlier_jobs("download_sites"),
    output:
        refused=f"{BATCH}/download_sites/refused.json",
        stamp=f"{BATCH}/download_sites/{STAMP}",
    log:
        f"{LOGS}/{{batch}}/download_sites.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=minutes(30),
    params:
        job=call("download_sites"),
    shell:
        RUN_JOB
