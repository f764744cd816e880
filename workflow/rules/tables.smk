for step in JOINED:

    rule:
        name:
            f"join_{step}"
        input:
            parts=parts_of(step),
            series=parts_of("read"),
        output:
            [f"{STUDY}/tables/{name}.parquet" for name in tables_of(step)],
        log:
            f"{LOGS}/join-{step}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory(600),
            runtime=minutes(0.02),
        params:
            settings=lambda wildcards, step=step: PLANS[wildcards.study].made_with(step),
            code=code_hash(),
        script:
            "../../scripts/join_tables.py"


for plan in (plan for plan in PLANS.values() if plan.extract_files()):

    rule:
        name:
            f"extract_{plan.rule_name}"
        input:
            table_files(plan, plan.tables()),
        output:
            within(plan, plan.extract_files()),
        log:
            f"{plan.folder}/logs/extracts.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory(600),
            runtime=minutes(0),
        params:
            extracts=dumped(plan.study.extracts),
            paper=plan.study.paper,
            code=code_hash("draw"),
        script:
            "../../scripts/extract_tables.py"
