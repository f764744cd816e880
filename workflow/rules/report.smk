# The names of a study's models, extracts and figures depend on its settings, and a rule's outputs
# cannot depend on a wildcard. So those rules are declared for each study.
for study, plan in PLANS.items():
    if plan.model_files():

        rule:
            name:
                f"publish_models_{LABELS[study]}"
            input:
                settings=settings_of("publish_models"),
                saved_models=of_every_batch(rules.fit_semi_markov.output.saved_models),
            output:
                models=[f"{STUDY}/{file}" for file in plan.model_files()],
            log:
                f"{LOGS}/publish_models.log",
            wildcard_constraints:
                study=re.escape(study),
            localrule: True
            conda:
                ENVIRONMENT
            script:
                "../../scripts/publish_models.py"

    for name, group in plan.extract_groups.items():

        rule:
            name:
                f"extract_{name}_{LABELS[study]}"
            input:
                settings=settings_of(f"extract_tables/{name}", "extracts", "paper", "first_state"),
                tables=[f"{TABLES}/{table}.parquet" for table in group.tables],
                notes=[f"{STUDY}/{file}" for file in group.notes],
            output:
                expand(
                    f"{TABLES}/{{name}}.{{kind}}",
                    name=[extract.name for extract in group.choices],
                    kind=["parquet", "csv", "tex"],
                    allow_missing=True,
                ),
            log:
                f"{LOGS}/extract_{name}.log",
            wildcard_constraints:
                study=re.escape(study),
            localrule: True
            conda:
                ENVIRONMENT
            script:
                "../../scripts/extract_tables.py"

    for name, group in plan.figure_groups.items():

        rule:
            name:
                f"draw_{name}_{LABELS[study]}"
            input:
                settings=settings_of(f"draw_figures/{name}", "plots", "look"),
                tables=[f"{TABLES}/{table}.parquet" for table in group.tables],
            output:
                figures=[
                    report(
                        f"{STUDY}/{picture_file(plot)}",
                        caption="../report/figure.rst",
                        category="{study}",
                    )
                    for plot in group.choices
                ],
                for_print=[
                    f"{STUDY}/{file}" for plot in group.choices for file in figure_files(plot)[1:]
                ],
            log:
                f"{LOGS}/draw_{name}.log",
            wildcard_constraints:
                study=re.escape(study),
            conda:
                ENVIRONMENT
            resources:
                mem_mb=memory(1000, more=lambda size: 6 * size.points),
                runtime=minutes(seconds_per_site=0),
            script:
                "../../scripts/draw_figures.py"


rule write_methods:
    """Write one paragraph on what the study ran, for a paper."""
    input:
        settings=settings_of("write_methods", "analyses_run"),
        tables=in_study(lambda plan: plan.tables_of_methods()),
    output:
        methods=f"{STUDY}/methods.md",
    log:
        f"{LOGS}/write_methods.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/write_methods.py"


rule write_report:
    """Write the study's page."""
    input:
        settings=settings_of("write_report", "plots", "analyses_run"),
        study=rules.join_notes.output.study,
        tables=in_study(lambda plan: plan.table_files()),
        figures=in_study(lambda plan: map(picture_file, plan.plots)),
    output:
        page=report(f"{STUDY}/report.html", caption="../report/report.rst", category="{study}"),
    log:
        f"{LOGS}/write_report.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../../scripts/write_report.py"


rule check_results:
    """Clear what is outdated. Fail, on every run, for as long as a site has bad data."""
    input:
        settings=settings_of("check_results", "products", "job_names"),
        notes=rules.join_notes.output.notes,
        generators=f"{TABLES}/generators.parquet",
        models=in_study(lambda plan: plan.model_files()),
        methods=in_study(lambda plan: plan.methods_file),
        last=in_study(lambda plan: ["report.html"] if plan.study.figures else plan.table_files()),
    output:
        contents=f"{STUDY}/work/contents.txt",
    log:
        f"{LOGS}/check_results.log",
    retries: 0
    localrule: True
    conda:
        ENVIRONMENT
    params:
        work=work_of_study,
    script:
        "../../scripts/check_results.py"
