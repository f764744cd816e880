# What a study delivers. Which tables, models and figures it has depends on its settings, and a
# rule's outputs cannot depend on a wildcard. So those rules are declared once for each study.
for study, plan in PLANS.items():

    rule:
        """Join the tables behind the headline, so that it need not wait for the other analyses."""
        name:
            f"join_headline_{LABELS[study]}"
        input:
            unpack(parts_of(plan.headline_tables())),
            settings=settings_of("join_tables", "batch_of_site", "made_with"),
        output:
            **{name: f"{STUDY}/tables/{name}.parquet" for name in plan.headline_tables()},
        log:
            f"{LOGS}/join_headline.log",
        wildcard_constraints:
            study=re.escape(study),
        priority: HEADLINE_FIRST
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory(700, more=lambda size: 3 * size.points),
            runtime=minutes(seconds_per_site=0.02),
        script:
            "../../scripts/join_tables.py"

    if plan.other_tables():

        rule:
            """Join the batches' parts into the rest of the study's tables."""
            name:
                f"join_tables_{LABELS[study]}"
            input:
                unpack(parts_of(plan.other_tables())),
                settings=settings_of("join_tables", "batch_of_site", "made_with"),
            output:
                **{name: f"{STUDY}/tables/{name}.parquet" for name in plan.other_tables()},
            log:
                f"{LOGS}/join_tables.log",
            wildcard_constraints:
                study=re.escape(study),
            conda:
                ENVIRONMENT
            threads: 1
            resources:
                mem_mb=memory(700, more=lambda size: 3 * size.points),
                runtime=minutes(seconds_per_site=0.1),
            script:
                "../../scripts/join_tables.py"

    if plan.model_files():

        rule:
            """Give each fitted model a file of its own."""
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
            threads: 1
            resources:
                mem_mb=memory(600),
                runtime=minutes(seconds_per_site=0.1),
            script:
                "../../scripts/publish_models.py"

    if plan.extracts():

        rule:
            """Cut short tables from the results, and set them beside a paper's."""
            name:
                f"extract_tables_{LABELS[study]}"
            input:
                settings=settings_of("extract_tables", "extracts", "paper", "first_state"),
                tables=standard_tables,
            output:
                tables=[f"{STUDY}/tables/{name}.parquet" for name in plan.extracts()],
                sheets=[f"{STUDY}/tables/{name}.csv" for name in plan.extracts()],
                latex=[f"{STUDY}/tables/{name}.tex" for name in plan.extracts()],
            log:
                f"{LOGS}/extract_tables.log",
            wildcard_constraints:
                study=re.escape(study),
            conda:
                ENVIRONMENT
            threads: 1
            resources:
                mem_mb=memory(600),
                runtime=minutes(seconds_per_site=0),
            script:
                "../../scripts/extract_tables.py"

    for number, plots in enumerate(plan.plot_groups(), start=1):

        rule:
            """Draw some of the study's figures from its tables."""
            name:
                f"draw_figures_{number}_{LABELS[study]}"
            input:
                settings=settings_of(f"draw_figures/{number}", "plots", "look"),
                tables=standard_tables,
            output:
                figures=[
                    report(
                        f"{STUDY}/{picture_file(plot)}",
                        caption="../report/figure.rst",
                        category="{study}",
                    )
                    for plot in plots
                ],
                for_print=[f"{STUDY}/{file}" for plot in plots for file in figure_files(plot)[1:]],
            log:
                f"{LOGS}/draw_figures_{number}.log",
            wildcard_constraints:
                study=re.escape(study),
            conda:
                ENVIRONMENT
            threads: 1
            resources:
                mem_mb=memory(1000, more=lambda size: 8 * size.points),
                runtime=minutes(seconds_per_site=0),
            script:
                "../../scripts/draw_figures.py"


rule write_settings:
    """Spell out the study's every setting, as a study file."""
    input:
        settings=settings_of("write_settings", "study"),
    output:
        study=f"{STUDY}/settings.yaml",
    log:
        f"{LOGS}/write_settings.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=minutes(seconds_per_site=0),
    script:
        "../../scripts/write_settings.py"


rule write_report:
    """Write the study's page."""
    input:
        settings=settings_of("write_report", "plots"),
        study=rules.write_settings.output.study,
        tables=tables_and_extracts,
        figures=pictures,
    output:
        page=report(f"{STUDY}/report.html", caption="../report/report.rst", category="{study}"),
    log:
        f"{LOGS}/write_report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(800, more=lambda size: 3 * size.points),
        runtime=minutes(seconds_per_site=0.01),
    script:
        "../../scripts/write_report.py"


rule check_results:
    """Clear what is outdated. Fail, on every run, for as long as a site has bad data."""
    input:
        settings=settings_of("check_results", "products"),
        files=lambda wildcards: files_of(wildcards.study),
    output:
        contents=f"{STUDY}/work/contents.txt",
    log:
        f"{LOGS}/check_results.log",
    retries: 0
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=minutes(seconds_per_site=0),
    script:
        "../../scripts/check_results.py"
