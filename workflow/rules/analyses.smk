rule fit_markov:
    input:
        series=rules.read_sites.output.series,
    output:
        parts=directory(f"{BATCH}/markov"),
    log:
        f"{LOGS}/{{batch}}/markov.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(600),
        runtime=minutes(0.1),
    params:
        settings=settings_of("markov"),
        code=code_hash(),
    script:
        "../../scripts/analyse_sites.py"


rule check_assumption:
    input:
        series=rules.read_sites.output.series,
    output:
        parts=directory(f"{BATCH}/diagnostics"),
    log:
        f"{LOGS}/{{batch}}/diagnostics.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(800),
        runtime=minutes(5),
    params:
        settings=settings_of("diagnostics"),
        code=code_hash(),
    script:
        "../../scripts/analyse_sites.py"


rule bootstrap_intervals:
    input:
        series=rules.read_sites.output.series,
    output:
        parts=directory(f"{BATCH}/uncertainty"),
    log:
        f"{LOGS}/{{batch}}/uncertainty.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=minutes(5),
    params:
        settings=settings_of("uncertainty"),
        code=code_hash(),
    script:
        "../../scripts/analyse_sites.py"


rule fit_models:
    input:
        series=rules.read_sites.output.series,
    output:
        parts=directory(f"{BATCH}/fit"),
        models=directory(f"{STUDY}/models/{{batch}}"),
    log:
        f"{LOGS}/{{batch}}/fit.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1200),
        runtime=minutes(11),
    params:
        settings=settings_of("fit"),
        code=code_hash(),
    script:
        "../../scripts/analyse_sites.py"


rule validate_models:
    input:
        series=rules.read_sites.output.series,
        models=rules.fit_models.output.models,
    output:
        parts=directory(f"{BATCH}/validation"),
    log:
        f"{LOGS}/{{batch}}/validation.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=minutes(15),
    params:
        settings=settings_of("validation"),
        code=code_hash(),
    script:
        "../../scripts/analyse_sites.py"


rule score_skill:
    input:
        series=rules.read_sites.output.series,
    output:
        parts=directory(f"{BATCH}/skill"),
    log:
        f"{LOGS}/{{batch}}/skill.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1200),
        runtime=minutes(12),
    params:
        settings=settings_of("skill"),
        code=code_hash(),
    script:
        "../../scripts/analyse_sites.py"


rule answer_planning:
    input:
        series=rules.read_sites.output.series,
        models=rules.fit_models.output.models,
    output:
        parts=directory(f"{BATCH}/planning"),
    log:
        f"{LOGS}/{{batch}}/planning.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1200),
        runtime=minutes(14),
    params:
        settings=settings_of("planning"),
        code=code_hash(),
    script:
        "../../scripts/analyse_sites.py"


rule estimate_energy:
    input:
        series=rules.read_sites.output.series,
        models=rules.fit_models.output.models,
    output:
        parts=directory(f"{BATCH}/energy"),
    log:
        f"{LOGS}/{{batch}}/energy.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(800),
        runtime=minutes(8),
    params:
        settings=settings_of("energy"),
        code=code_hash(),
    script:
        "../../scripts/analyse_sites.py"
