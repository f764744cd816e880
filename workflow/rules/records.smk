# From files and downloads to each site, its record, its 10-minute wind and its status.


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
    params:
        study_cells=cells_of_study,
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
            resources:
                mem_mb=memory(1000, more=lambda size: 10 * size.text_mb),
                runtime=minutes(seconds_per_site=0.3),
            script:
                "../../scripts/split_farms.py"


rule clean_site:
    """Read and clean each site, and make its record."""
    input:
        settings=settings_of(
            "clean_site/{batch}", "entries", "max_speed", "hub_height", "hub_shear"
        ),
        files=data_files,
        receipt=receipt_of_download,
        split_rows=rows_of_farm,
    output:
        site=f"{BATCH}/clean_site/site.zip",
        record=f"{BATCH}/clean_site/record.zip",
        sites=f"{BATCH}/clean_site/sites.parquet",
        long_term=f"{BATCH}/clean_site/long_term.parquet",
        histogram=f"{BATCH}/clean_site/histogram.parquet",
        provenance=f"{BATCH}/clean_site/provenance.parquet",
        notes=f"{BATCH}/clean_site/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/clean_site.log",
    priority: HEADLINE_FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(700, more=lambda size: 15 * size.text_mb),
        runtime=minutes(seconds_per_site=0.5, more=lambda size: size.text_mb / 5),
    script:
        "../../scripts/clean_site.py"


rule restore_ten_minute:
    """Find each site's best 10-minute wind."""
    input:
        settings=settings_of("restore_ten_minute", "space", "seed"),
        site=rules.clean_site.output.site,
        record=rules.clean_site.output.record,
    output:
        ten_minute=f"{BATCH}/restore_ten_minute/ten_minute.zip",
        notes=f"{BATCH}/restore_ten_minute/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/restore_ten_minute.log",
    priority: HEADLINE_FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(700, more=lambda size: 120 * size.fine_steps),
        runtime=minutes(seconds_per_site=2, more=lambda size: size.fine_steps),
    script:
        "../../scripts/restore_ten_minute.py"


rule ask_neighbours:
    """Let each turbine's neighbours stand in for its wind or its power curve."""
    input:
        settings=settings_of("ask_neighbours", "batch_of_site", "farms"),
        sites=of_every_batch(rules.clean_site.output.site),
    output:
        neighbours=f"{WHOLE}/ask_neighbours/neighbours.zip",
    log:
        f"{LOGS}/ask_neighbours.log",
    priority: HEADLINE_FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(700, more=lambda size: 200 * size.steps),
        runtime=minutes(seconds_per_site=0.1, more=lambda size: size.steps),
    script:
        "../../scripts/ask_neighbours.py"


rule find_status:
    """Tell what the turbine does at each step, from its power or else from the wind."""
    input:
        settings=settings_of("find_status", "space"),
        site=rules.clean_site.output.site,
        ten_minute=rules.restore_ten_minute.output.ten_minute,
        neighbours=neighbours_in_farm,
    output:
        status=f"{BATCH}/find_status/status.zip",
        account=f"{BATCH}/find_status/account.parquet",
        notes=f"{BATCH}/find_status/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/find_status.log",
    priority: HEADLINE_FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(700, more=lambda size: 50 * size.fine_steps),
        runtime=minutes(seconds_per_site=1),
    script:
        "../../scripts/find_status.py"
