# The models in discrete time, as in the papers on second-order and on indexed chains.


rule fit_semi_markov:
    """Fit the semi-Markov models to the whole record."""
    input:
        settings=settings_of("fit_semi_markov", "fitted", "options"),
        chain=rules.discretise.output.chain,
    output:
        models=f"{BATCH}/fit_semi_markov/models.parquet",
        saved_models=f"{BATCH}/fit_semi_markov/saved_models.zip",
        notes=f"{BATCH}/fit_semi_markov/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/fit_semi_markov.log",
    priority: LONGEST_CHAIN
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(900, more=lambda size: 1000 * size.steps + 8 * size.states),
        runtime=minutes(seconds_per_site=8, more=lambda size: 15 * size.steps + size.states / 5),
    script:
        "../../scripts/fit_semi_markov.py"


rule validate_by_monte_carlo:
    """Compare each model's simulated wind with the record."""
    input:
        settings=settings_of(
            "validate_by_monte_carlo", "models", "options", "horizon", "trajectories", "seed"
        ),
        chain=rules.discretise.output.chain,
        saved_models=rules.fit_semi_markov.output.saved_models,
    output:
        validation=f"{BATCH}/validate_by_monte_carlo/validation.parquet",
        model_comparison=f"{BATCH}/validate_by_monte_carlo/model_comparison.parquet",
        state_distribution=f"{BATCH}/validate_by_monte_carlo/state_distribution.parquet",
        autocorrelation=f"{BATCH}/validate_by_monte_carlo/autocorrelation.parquet",
        notes=f"{BATCH}/validate_by_monte_carlo/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/validate_by_monte_carlo.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(900, more=lambda size: 100 * size.steps + 0.15 * size.leads),
        runtime=minutes(seconds_per_site=5, more=lambda size: size.validation_s),
    script:
        "../../scripts/validate_by_monte_carlo.py"


rule score_skill:
    """Score the models' forecasts on data that they have not seen."""
    input:
        settings=settings_of("score_skill", "space", "fitted", "options", "seed"),
        site=rules.clean_site.output.site,
    output:
        skill=f"{BATCH}/score_skill/skill.parquet",
        skill_pooled=f"{BATCH}/score_skill/skill_pooled.parquet",
        speed_skill=f"{BATCH}/score_skill/speed_skill.parquet",
        calibration=f"{BATCH}/score_skill/calibration.parquet",
        notes=f"{BATCH}/score_skill/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/score_skill.log",
    priority: LONGEST_CHAIN
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000, more=lambda size: 900 * size.steps + 8 * size.states),
        runtime=minutes(seconds_per_site=35),
    script:
        "../../scripts/score_skill.py"
