# The questions of analysts, operators and planners.


rule count_stops:
    """Count the stops on every basis that the site's data allow."""
    input:
        settings=settings_of("count_stops", "space", "cuts", "seed"),
        site=rules.clean_site.output.site,
        record=rules.clean_site.output.record,
        ten_minute=rules.restore_ten_minute.output.ten_minute,
        status=rules.find_status.output.status,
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
    resources:
        mem_mb=memory(700, more=lambda size: 90 * size.fine_steps),
        runtime=minutes(seconds_per_site=1, more=lambda size: size.fine_steps),
    script:
        "../../scripts/count_stops.py"


rule find_windows:
    """Find the weather windows."""
    input:
        settings=settings_of("find_windows", "limits", "durations_h", "seed"),
        site=rules.clean_site.output.site,
        ten_minute=rules.restore_ten_minute.output.ten_minute,
    output:
        windows=f"{BATCH}/find_windows/windows.parquet",
        window_skill=f"{BATCH}/find_windows/window_skill.parquet",
        notes=f"{BATCH}/find_windows/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/find_windows.log",
    priority: LONGEST_CHAIN
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000, more=lambda size: 200 * size.fine_steps),
        runtime=minutes(seconds_per_site=30, more=lambda size: 8 * size.fine_steps),
    script:
        "../../scripts/find_windows.py"


rule simulate_lulls:
    """Set the turbine's stops beside those of each model's synthetic wind."""
    input:
        settings=settings_of("simulate_lulls", "space", "models", "seed"),
        site=rules.clean_site.output.site,
        record=rules.clean_site.output.record,
        status=rules.find_status.output.status,
        saved_models=rules.fit_semi_markov.output.saved_models,
    output:
        lulls=f"{BATCH}/simulate_lulls/lulls.parquet",
        synthetic=f"{BATCH}/simulate_lulls/synthetic.parquet",
        notes=f"{BATCH}/simulate_lulls/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/simulate_lulls.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(900, more=lambda size: 140 * size.fine_steps),
        runtime=minutes(seconds_per_site=4, more=lambda size: 5 * size.fine_steps),
    script:
        "../../scripts/simulate_lulls.py"


rule forecast_outlook:
    """Forecast the day after the end of each site's wind."""
    input:
        settings=settings_of(
            "forecast_outlook", "space", "options", "limits", "durations_h", "curve", "seed"
        ),
        site=rules.clean_site.output.site,
        saved_models=rules.fit_semi_markov.output.saved_models,
        skill_pooled=rules.score_skill.output.skill_pooled,
    output:
        outlook=f"{BATCH}/forecast_outlook/outlook.parquet",
        saved_models=f"{BATCH}/forecast_outlook/saved_models.zip",
        notes=f"{BATCH}/forecast_outlook/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/forecast_outlook.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000, more=lambda size: 30 * size.fine_steps),
        runtime=minutes(seconds_per_site=6),
    script:
        "../../scripts/forecast_outlook.py"


rule assess_access:
    """Find how long each job waits for its weather."""
    input:
        settings=settings_of("assess_access", "jobs", "shear", "space", "curve", "seed"),
        site=rules.clean_site.output.site,
        ten_minute=rules.restore_ten_minute.output.ten_minute,
        measured_curve=measured_curves,
    output:
        access=f"{BATCH}/assess_access/access.parquet",
        notes=f"{BATCH}/assess_access/notes.parquet",
    log:
        f"{LOGS}/{{batch}}/assess_access.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(800, more=lambda size: 70 * size.fine_steps),
        runtime=minutes(seconds_per_site=5),
    script:
        "../../scripts/assess_access.py"


rule estimate_energy:
    """Turn the wind into energy through the power curve."""
    input:
        settings=settings_of("estimate_energy", "space", "models", "curve", "seed"),
        measured_curve=measured_curves,
        site=rules.clean_site.output.site,
        record=rules.clean_site.output.record,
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
    resources:
        mem_mb=memory(900, more=lambda size: 30 * size.fine_steps),
        runtime=minutes(seconds_per_site=8),
    script:
        "../../scripts/estimate_energy.py"


rule pool_fleet:
    """Find how often the sites stop together."""
    input:
        settings=settings_of(
            "pool_fleet", "batch_of_site", "capacities", "generator", "horizon_h", "seed"
        ),
        sites=of_every_batch(rules.clean_site.output.site),
        statuses=of_every_batch(rules.find_status.output.status),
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
    resources:
        mem_mb=memory(1000, more=lambda size: 10 * size.sites * size.fine_steps),
        runtime=minutes(seconds_per_site=0.1),
    script:
        "../../scripts/pool_fleet.py"
