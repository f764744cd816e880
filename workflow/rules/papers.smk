# For a study that follows a paper.


rule judge_claims:
    """Put the paper's conclusions to each site's wind."""
    input:
        settings=settings_of(
            "judge_claims", "batch_of_site", "paper", "generator", "options", "seed"
        ),
        sites=of_every_batch(rules.clean_site.output.site),
        records=of_every_batch(rules.clean_site.output.record),
    output:
        claims=f"{WHOLE}/judge_claims/claims.parquet",
        notes=f"{WHOLE}/judge_claims/notes.parquet",
    log:
        f"{LOGS}/judge_claims.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1200, more=lambda size: 1000 * size.steps),
        runtime=minutes(seconds_per_site=10, more=lambda size: 100 * size.steps),
    script:
        "../../scripts/judge_claims.py"
