# Each step that an analysis declares is a rule of that name, in the order of the science:
#   compute_speeds -> discretise -> estimate_generators -> evaluate_indicators
#                                -> fit_semi_markov -> validate_by_monte_carlo
# and the further analyses. docs/architecture.md has the whole graph.
for step in STEPS.values():
    folder = f"{WHOLE if step.across_sites else BATCH}/{step.name}"

    rule:
        name:
            step.name
        input:
            earlier_jobs(step.name),
        output:
            [f"{folder}/{name}.parquet" for name in (*step.tables, *step.series, "notes")],
            stamp=f"{folder}/{STAMP}",
        log:
            f"{LOGS}/{'' if step.across_sites else '{batch}/'}{step.name}.log",
        priority: int(step.name in HEADLINE_RULES)
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory(step.megabytes),
            runtime=minutes(step.seconds),
        params:
            job=call(step.name),
        shell:
            RUN_JOB


# The batches' parts become the study's tables, one analysis at a time.
for name, tables in JOINED.items():

    rule:
        name:
            f"join_{name}"
        input:
            earlier_jobs(f"join_{name}"),
        output:
            [f"{STUDY}/tables/{table}.parquet" for table in tables],
            stamp=f"{WHOLE}/join_{name}/{STAMP}",
        log:
            f"{LOGS}/join_{name}.log",
        priority: int(f"join_{name}" in HEADLINE_RULES)
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=memory(600),
            runtime=minutes(0.02),
        params:
            job=call(f"join_{name}"),
        shell:
            RUN_JOB
