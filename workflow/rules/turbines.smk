# What a turbine makes and loses. These run only for a study with power or a power curve.


rule account_for_downtime:
    """Account for each turbine's time, and value what it lost."""
    input:
        settings=settings_of("account_for_downtime", "space", "seed"),
        site=rules.clean_site.output.site,
        status=rules.find_status.output.status,
    output:
        downtime=f"{BATCH}/account_for_downtime/downtime.parquet",
        turbine_availability=f"{BATCH}/account_for_downtime/turbine_availability.parquet",
        outages=f"{BATCH}/account_for_downtime/outages.parquet",
        logged_causes=f"{BATCH}/account_for_downtime/logged_causes.parquet",
        outage_chances=f"{BATCH}/account_for_downtime/outage_chances.parquet",
        measured_curve=f"{BATCH}/account_for_downtime/measured_curve.parquet",
        log_check=f"{BATCH}/account_for_downtime/log_check.parquet",
        notes=f"{BATCH}/account_for_downtime/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/account_for_downtime.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(900, more=lambda size: 400 * size.fine_steps),
        runtime=minutes(seconds_per_site=3, more=lambda size: 5 * size.fine_steps),
    script:
        "../../scripts/account_for_downtime.py"


rule find_droughts:
    """Find how long the output stays low."""
    input:
        settings=settings_of("find_droughts", "batch_of_site", "space", "curve", "capacities"),
        sites=of_every_batch(rules.clean_site.output.site),
        records=of_every_batch(rules.clean_site.output.record),
        statuses=statuses_with_power,
    output:
        droughts=f"{WHOLE}/find_droughts/droughts.parquet",
        drought_years=f"{WHOLE}/find_droughts/drought_years.parquet",
        notes=f"{WHOLE}/find_droughts/notes.parquet",
    log:
        f"{LOGS}/find_droughts.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1500),
        runtime=minutes(seconds_per_site=0.2),
    script:
        "../../scripts/find_droughts.py"
