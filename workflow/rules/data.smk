# The cache is no output: Snakemake would delete it before a rerun, and other runs share it.
rule download_sites:
    output:
        receipt=RECEIPT,
    log:
        f"{LOGS}/{{batch}}/download.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=minutes(30),
    params:
        ticket=lambda wildcards: PLANS[wildcards.study].download_tickets[wildcards.batch],
    script:
        "../../scripts/download_sites.py"


rule read_sites:
    input:
        receipt=receipt_of_batch,
    output:
        series=directory(f"{BATCH}/read"),
    log:
        f"{LOGS}/{{batch}}/read.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=minutes(0.5),
    params:
        settings=lambda wildcards: PLANS[wildcards.study].reading(wildcards.batch),
        code=code_hash(),
    script:
        "../../scripts/read_sites.py"
