# The names of figures and extracts depend on the study, so the jobs' stamps answer for them.
rule draw_figures:
    """Draw one analysis's figures from its tables."""
    input:
        earlier_jobs("draw_figures"),
    output:
        gallery=report(
            directory(f"{WHOLE}/draw_{{analysis}}/gallery"),
            patterns=["{figure}.png"],
            caption="../report/figure.rst",
            category="{study}",
        ),
        stamp=f"{WHOLE}/draw_{{analysis}}/{STAMP}",
    log:
        f"{LOGS}/draw_{{analysis}}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1200),
        runtime=minutes(0),
    params:
        job=call("draw_figures"),
    shell:
        RUN_JOB


rule extract_tables:
    """Cut short tables from the results, and set them beside a paper's."""
    input:
        earlier_jobs("extract_tables"),
    output:
        stamp=f"{WHOLE}/extract_tables/{STAMP}",
    log:
        f"{LOGS}/extract_tables.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=minutes(0),
    params:
        job=call("extract_tables"),
    shell:
        RUN_JOB


rule write_settings:
    """Spell out the study's every setting."""
    input:
        earlier_jobs("write_settings"),
    output:
        settings=f"{STUDY}/settings.yaml",
        stamp=f"{WHOLE}/write_settings/{STAMP}",
    log:
        f"{LOGS}/write_settings.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(400),
        runtime=minutes(0),
    params:
        job=call("write_settings"),
    shell:
        RUN_JOB


rule write_report:
    """Write the study's page."""
    input:
        earlier_jobs("write_report"),
    output:
        page=report(f"{STUDY}/report.html", caption="../report/report.rst", category="{study}"),
        stamp=f"{WHOLE}/write_report/{STAMP}",
    log:
        f"{LOGS}/write_report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=minutes(0.01),
    params:
        job=call("write_report"),
    shell:
        RUN_JOB


rule check_results:
    """Clear what is outdated. Fail, on every run, for as long as a site has bad data."""
    input:
        earlier_jobs("check_results"),
    output:
        stamp=f"{WHOLE}/check_results/{STAMP}",
    log:
        f"{LOGS}/check_results.log",
    retries: 0
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(400),
        runtime=minutes(0),
    params:
        job=call("check_results"),
    shell:
        RUN_JOB
