# From the batches' parts to the study's tables. A rule's outputs cannot depend on a wildcard, so
# there is a rule for each set of tables that is joined together.
for name, (join, studies) in RUN.joins().items():

    rule:
        name:
            f"join_{name}"
        input:
            unpack(parts_of(join)),
            settings=settings_of(f"join_tables/{join.name}", "batch_of_site", "made_with"),
            table_of_sites=[] if "sites" in join.tables else f"{TABLES}/sites.parquet",
        output:
            **{table: f"{TABLES}/{table}.parquet" for table in join.tables},
            notes=f"{STUDY}/{join.notes}",
        log:
            f"{LOGS}/join_{join.name}.log",
        wildcard_constraints:
            study="|".join(map(re.escape, studies)),
        priority: HEADLINE_FIRST
        localrule: True
        conda:
            ENVIRONMENT
        script:
            "../../scripts/join_tables.py"


rule join_notes:
    """Gather the notes of all steps, and spell out the settings that they ran with."""
    input:
        settings=settings_of("join_notes", "steps", "study"),
        sites=f"{TABLES}/sites.parquet",
        notes=in_study(lambda plan: plan.joined_notes()),
    output:
        notes=f"{TABLES}/notes.parquet",
        study=f"{STUDY}/settings.yaml",
    log:
        f"{LOGS}/join_notes.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/join_notes.py"


rule join_series:
    """Write the cleaned speeds and their states, for a rule of your own."""
    input:
        settings=settings_of("join_series", "batch_of_site"),
        sites=f"{TABLES}/sites.parquet",
        records=of_every_batch(rules.clean_site.output.record),
        chains=of_every_batch(rules.discretise.output.chain),
    output:
        series=f"{TABLES}/series.parquet",
    log:
        f"{LOGS}/join_series.log",
    wildcard_constraints:
        # A study may have an extract of this name.
        study="|".join(re.escape(name) for name in PLANS if "series" not in PLANS[name].extracts()),
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/join_series.py"
