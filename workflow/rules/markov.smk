# The Markov model in continuous time, as in the papers on mobility and on variability.


rule discretise:
    """Sort the speeds into states."""
    input:
        settings=settings_of("discretise", "space", "splitting_cuts"),
        record=rules.clean_site.output.record,
    output:
        chain=f"{BATCH}/discretise/chain.zip",
        states=f"{BATCH}/discretise/states.parquet",
        notes=f"{BATCH}/discretise/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/discretise.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(700, more=lambda size: 100 * size.steps),
        runtime=minutes(seconds_per_site=0.1),
    script:
        "../../scripts/discretise.py"


rule estimate_generators:
    """Count the transitions, and estimate the generator by each method."""
    input:
        settings=settings_of("estimate_generators", "generator"),
        chain=rules.discretise.output.chain,
    output:
        matrices=f"{BATCH}/estimate_generators/matrices.parquet",
        generators=f"{BATCH}/estimate_generators/generators.parquet",
        notes=f"{BATCH}/estimate_generators/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/estimate_generators.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(700, more=lambda size: 100 * size.steps),
        runtime=minutes(seconds_per_site=0.1, more=lambda size: size.states**3 / 4_000),
    script:
        "../../scripts/estimate_generators.py"


rule evaluate_indicators:
    """Compute the Markov model's indicators, beside the record's own."""
    input:
        settings=settings_of("evaluate_indicators", "horizon_h", "step_h"),
        chain=rules.discretise.output.chain,
        matrices=rules.estimate_generators.output.matrices,
    output:
        indicators=f"{BATCH}/evaluate_indicators/indicators.parquet",
        long_run=f"{BATCH}/evaluate_indicators/long_run.parquet",
        observed_curves=f"{BATCH}/evaluate_indicators/observed_curves.parquet",
        mean_times=f"{BATCH}/evaluate_indicators/mean_times.parquet",
        notes=f"{BATCH}/evaluate_indicators/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/evaluate_indicators.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(700, more=lambda size: 2 * size.points),
        runtime=minutes(seconds_per_site=0.1, more=lambda size: size.points / 30),
    script:
        "../../scripts/evaluate_indicators.py"


rule check_assumption:
    """Test whether the states have the Markov property."""
    input:
        settings=settings_of("check_assumption", "seed"),
        chain=rules.discretise.output.chain,
    output:
        breakdown=f"{BATCH}/check_assumption/breakdown.parquet",
        markov_check=f"{BATCH}/check_assumption/markov_check.parquet",
        sojourn_lengths=f"{BATCH}/check_assumption/sojourn_lengths.parquet",
        k_step=f"{BATCH}/check_assumption/k_step.parquet",
        notes=f"{BATCH}/check_assumption/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/check_assumption.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(800, more=lambda size: 130 * size.steps),
        runtime=minutes(seconds_per_site=5),
    script:
        "../../scripts/check_assumption.py"


rule bootstrap_intervals:
    """Add intervals to the indicators, by resampling the record."""
    input:
        settings=settings_of("bootstrap_intervals", "seed"),
        chain=rules.discretise.output.chain,
        matrices=rules.estimate_generators.output.matrices,
        generators=rules.estimate_generators.output.generators,
        indicators=rules.evaluate_indicators.output.indicators,
        long_run=rules.evaluate_indicators.output.long_run,
        mean_times=rules.evaluate_indicators.output.mean_times,
    output:
        indicators=f"{BATCH}/bootstrap_intervals/indicators.parquet",
        long_run=f"{BATCH}/bootstrap_intervals/long_run.parquet",
        mean_times=f"{BATCH}/bootstrap_intervals/mean_times.parquet",
        notes=f"{BATCH}/bootstrap_intervals/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/bootstrap_intervals.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(900, more=lambda size: 8 * size.points),
        runtime=minutes(seconds_per_site=3, more=lambda size: size.points / 2),
    script:
        "../../scripts/bootstrap_intervals.py"
