# A researcher's comparisons. Each rule runs only if the study sets its key.


rule compare_sites:
    """Test whether pairs of sites differ in the long-run indicators."""
    input:
        settings=settings_of(
            "compare_sites", "batch_of_site", "pairs", "space", "generator", "seed"
        ),
        records=of_every_batch(rules.clean_site.output.record),
    output:
        differences=f"{WHOLE}/compare_sites/differences.parquet",
        notes=f"{WHOLE}/compare_sites/notes.parquet",
    log:
        f"{LOGS}/compare_sites.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(900, more=lambda size: 200 * size.steps),
        runtime=minutes(seconds_per_site=0, more=lambda size: 10 * size.pairs / size.sites),
    script:
        "../../scripts/compare_sites.py"


rule sweep_settings:
    """Fit the Markov model under each combination of the swept settings."""
    input:
        settings=settings_of(
            "sweep_settings", "sensitivity", "swept_states", "generator", "has_intervals", "seed"
        ),
        record=rules.clean_site.output.record,
    output:
        sensitivity=f"{BATCH}/sweep_settings/sensitivity.parquet",
        notes=f"{BATCH}/sweep_settings/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/sweep_settings.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(900, more=lambda size: 200 * size.steps),
        runtime=minutes(seconds_per_site=0, more=lambda size: 6 * size.combinations),
    script:
        "../../scripts/sweep_settings.py"


rule sweep_memory:
    """Validate the models at each memory of the indexed model."""
    input:
        settings=settings_of(
            "sweep_memory", "memories", "models", "options", "horizon", "trajectories", "seed"
        ),
        chain=rules.discretise.output.chain,
        saved_models=rules.fit_semi_markov.output.saved_models,
    output:
        memories=f"{BATCH}/sweep_memory/memories.parquet",
        notes=f"{BATCH}/sweep_memory/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/sweep_memory.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(900, more=lambda size: 100 * size.steps + 0.15 * size.leads),
        runtime=minutes(seconds_per_site=5, more=lambda size: size.memories * size.validation_s),
    script:
        "../../scripts/sweep_memory.py"


rule evaluate_initial_laws:
    """Compute the Markov model's indicators from each initial law."""
    input:
        settings=settings_of(
            "evaluate_initial_laws", "initial", "horizon_h", "step_h", "has_intervals", "seed"
        ),
        chain=rules.discretise.output.chain,
        matrices=rules.estimate_generators.output.matrices,
        generators=rules.estimate_generators.output.generators,
    output:
        initial_laws=f"{BATCH}/evaluate_initial_laws/initial_laws.parquet",
        notes=f"{BATCH}/evaluate_initial_laws/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/evaluate_initial_laws.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(900, more=lambda size: 8 * size.points),
        runtime=minutes(seconds_per_site=3, more=lambda size: size.points / 2),
    script:
        "../../scripts/evaluate_initial_laws.py"
