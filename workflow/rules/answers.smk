# The questions of analysts, operators and planners.


rule count_stops:
    """Count the stops on every basis that the evidence allows."""
    input:
        **ACCOUNT,
        settings=settings_of("count_stops", "space", "cuts", "seed"),
    output:
        stops=f"{BATCH}/count_stops/stops.parquet",
        stop_bases=f"{BATCH}/count_stops/stop_bases.parquet",
        stop_months=f"{BATCH}/count_stops/stop_months.parquet",
        notes=f"{BATCH}/count_stops/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/count_stops.log",
    priority: HEADLINE_FIRST
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(800),
        runtime=minutes(seconds_per_site=1),
    script:
        "../../scripts/count_stops.py"


rule answer_planning:
    """Find the weather windows, the lulls and the outlook."""
    input:
        **ACCOUNT,
        settings=settings_of(
            "answer_planning",
            "space",
            "options",
            "models",
            "limits",
            "durations_h",
            "curve",
            "seed",
        ),
        saved_models=rules.fit_semi_markov.output.saved_models,
        skill_pooled=rules.score_skill.output.skill_pooled,
    output:
        windows=f"{BATCH}/answer_planning/windows.parquet",
        window_skill=f"{BATCH}/answer_planning/window_skill.parquet",
        lulls=f"{BATCH}/answer_planning/lulls.parquet",
        outlook=f"{BATCH}/answer_planning/outlook.parquet",
        synthetic=f"{BATCH}/answer_planning/synthetic.parquet",
        saved_models=f"{BATCH}/answer_planning/saved_models.zip",
        notes=f"{BATCH}/answer_planning/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/answer_planning.log",
    priority: LONGEST_CHAIN
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1600),
        runtime=minutes(seconds_per_site=24),
    script:
        "../../scripts/answer_planning.py"


rule assess_access:
    """Find how long each job waits for its weather."""
    input:
        **ACCOUNT,
        settings=settings_of("assess_access", "jobs", "shear", "space", "curve", "seed"),
        measured_curve=measured_curves,
        waves=rules.compute_speeds.output.waves,
    output:
        access=f"{BATCH}/assess_access/access.parquet",
        notes=f"{BATCH}/assess_access/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/assess_access.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(800),
        runtime=minutes(seconds_per_site=5),
    script:
        "../../scripts/assess_access.py"


rule estimate_energy:
    """Turn the wind into energy through the power curve."""
    input:
        settings=settings_of("estimate_energy", "space", "models", "curve", "seed"),
        measured_curve=measured_curves,
        sites=rules.compute_speeds.output.sites,
        series=rules.compute_speeds.output.series,
        saved_models=rules.fit_semi_markov.output.saved_models,
        matrices=rules.estimate_generators.output.matrices,
    output:
        energy=f"{BATCH}/estimate_energy/energy.parquet",
        annual_energy=f"{BATCH}/estimate_energy/annual_energy.parquet",
        energy_ahead=f"{BATCH}/estimate_energy/energy_ahead.parquet",
        power_curve=f"{BATCH}/estimate_energy/power_curve.parquet",
        notes=f"{BATCH}/estimate_energy/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/estimate_energy.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(800),
        runtime=minutes(seconds_per_site=8),
    script:
        "../../scripts/estimate_energy.py"


rule pool_fleet:
    """Find how often the sites stop together."""
    input:
        settings=settings_of(
            "pool_fleet", "batch_of_site", "capacities", "generator", "horizon_h", "seed"
        ),
        sites=of_every_batch(rules.compute_speeds.output.sites),
        account=of_every_batch(rules.take_account.output.account),
        status=of_every_batch(rules.take_account.output.status),
    output:
        fleet=f"{WHOLE}/pool_fleet/fleet.parquet",
        fleet_pairs=f"{WHOLE}/pool_fleet/fleet_pairs.parquet",
        fleet_outages=f"{WHOLE}/pool_fleet/fleet_outages.parquet",
        fleet_lulls=f"{WHOLE}/pool_fleet/fleet_lulls.parquet",
        fleet_states=f"{WHOLE}/pool_fleet/fleet_states.parquet",
        fleet_indicators=f"{WHOLE}/pool_fleet/fleet_indicators.parquet",
        notes=f"{WHOLE}/pool_fleet/notes.parquet",
    log:
        f"{LOGS}/pool_fleet.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(2000),
        runtime=minutes(seconds_per_site=0.1),
    script:
        "../../scripts/pool_fleet.py"
