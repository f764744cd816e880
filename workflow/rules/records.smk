# From files and downloads to a record of each site, and to one account of its evidence.


rule download_sites:
    """Fetch the wind that the cache lacks."""
    input:
        settings=settings_of("download_sites/{batch}", "downloads", "attempt"),
    output:
        receipt=f"{BATCH}/download_sites/receipt.json",
    log:
        f"{LOGS}/{{batch}}/download_sites.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=minutes(seconds_per_site=30),
    params:
        neighbours=cells_of_study,
    script:
        "../../scripts/download_sites.py"


# A farm's file is read once for all its batches, so this rule is declared for each study.
for study, plan in PLANS.items():
    if plan.turbines:

        rule:
            """Set the rows of each turbine of a farm apart."""
            name:
                f"split_farms_{LABELS[study]}"
            input:
                settings=settings_of("split_farms", "turbines"),
                files=as_inputs(plan.farm_files()),
            output:
                rows=[f"{STUDY}/{file}" for file in plan.split_rows().values()],
            log:
                f"{LOGS}/split_farms.log",
            wildcard_constraints:
                study=re.escape(study),
            priority: HEADLINE_FIRST
            conda:
                ENVIRONMENT
            threads: 1
            resources:
                mem_mb=memory(2000),
                runtime=minutes(seconds_per_site=0.3),
            script:
                "../../scripts/split_farms.py"


rule compute_speeds:
    """Read each site's record, and bring it to hub height and to the long term."""
    input:
        settings=settings_of(
            "compute_speeds/{batch}", "entries", "max_speed", "hub_height", "hub_shear"
        ),
        files=data_files,
        receipt=receipt_of_download,
        split_rows=rows_of_farm,
    output:
        series=f"{BATCH}/compute_speeds/series.parquet",
        measured=f"{BATCH}/compute_speeds/measured.parquet",
        power=f"{BATCH}/compute_speeds/power.parquet",
        logged=f"{BATCH}/compute_speeds/logged.parquet",
        waves=f"{BATCH}/compute_speeds/waves.parquet",
        sites=f"{BATCH}/compute_speeds/sites.parquet",
        long_term=f"{BATCH}/compute_speeds/long_term.parquet",
        histogram=f"{BATCH}/compute_speeds/histogram.parquet",
        provenance=f"{BATCH}/compute_speeds/provenance.parquet",
        notes=f"{BATCH}/compute_speeds/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/compute_speeds.log",
    priority: HEADLINE_FIRST
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=minutes(seconds_per_site=0.5),
    script:
        "../../scripts/compute_speeds.py"


# What is known of a site before any analysis.
RECORD = {
    "sites": rules.compute_speeds.output.sites,
    "provenance": rules.compute_speeds.output.provenance,
    "series": rules.compute_speeds.output.series,
    "measured": rules.compute_speeds.output.measured,
    "power": rules.compute_speeds.output.power,
}


rule take_account:
    """Choose the evidence for each site: its turbine, its own wind or its long record."""
    input:
        **RECORD,
        settings=settings_of("take_account", "space", "seed"),
        logged=rules.compute_speeds.output.logged,
    output:
        account=f"{BATCH}/take_account/account.parquet",
        status=f"{BATCH}/take_account/status.parquet",
        wind_status=f"{BATCH}/take_account/wind_status.parquet",
        own_power=f"{BATCH}/take_account/own_power.parquet",
        peaks=f"{BATCH}/take_account/peaks.parquet",
        observations=f"{BATCH}/take_account/observations.parquet",
        notes=f"{BATCH}/take_account/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/take_account.log",
    priority: HEADLINE_FIRST
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(800),
        runtime=minutes(seconds_per_site=2),
    script:
        "../../scripts/take_account.py"


# What every answer to a planner's question draws on.
ACCOUNT = RECORD | {
    "account": rules.take_account.output.account,
    "status": rules.take_account.output.status,
    "wind_status": rules.take_account.output.wind_status,
    "peaks": rules.take_account.output.peaks,
    "observations": rules.take_account.output.observations,
}
