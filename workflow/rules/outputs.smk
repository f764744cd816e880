# The figures' names depend on the study, so each study gets its own rules to draw them.
for plan in PLANS.values():
    for step, plots in plan.plots_by_step().items():

        rule:
            name:
                f"draw_{step}_{plan.rule_name}"
            input:
                table_files(plan, plan.tables(step)),
            output:
                figure_outputs(plan, plots),
            log:
                f"{plan.folder}/logs/draw-{step}.log",
            conda:
                ENVIRONMENT
            threads: 1
            resources:
                mem_mb=memory(1200),
                runtime=minutes(0),
            params:
                plots=dumped(plots),
                first_state=plan.study.first_state,
                code=code_hash("draw"),
            script:
                "../../scripts/draw_figures.py"


rule write_settings:
    output:
        f"{STUDY}/settings.yaml",
    log:
        f"{LOGS}/settings.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(400),
        runtime=minutes(0),
    params:
        settings=lambda wildcards: PLANS[wildcards.study].resolved(),
    script:
        "../../scripts/write_settings.py"


rule write_report:
    input:
        lambda wildcards: within(PLANS[wildcards.study], PLANS[wildcards.study].products()[:-1]),
    output:
        report(f"{STUDY}/report.html", caption="../report/report.rst", category="{study}"),
    log:
        f"{LOGS}/report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=minutes(0.01),
    params:
        plots=lambda wildcards: dumped(PLANS[wildcards.study].plots),
        code=code_hash("report"),
    script:
        "../../scripts/write_report.py"


# This fails, last of all and on every run, for as long as any site has bad data.
rule finish_studies:
    input:
        lambda wildcards: [
            path
            for name in SELECTIONS[wildcards.selection]
            for path in within(PLANS[name], PLANS[name].products())
        ],
    output:
        touch(f"{RUN.results}/.checked/{{selection}}"),
    log:
        f"{RUN.results}/.checked/{{selection}}.log",
    wildcard_constraints:
        selection="[0-9a-f]+",
    retries: 0
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(400),
        runtime=minutes(0),
    params:
        studies=lambda wildcards: [
            PLANS[name].contents() for name in SELECTIONS[wildcards.selection]
        ],
    script:
        "../../scripts/finish_studies.py"
