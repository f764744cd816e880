import re
import sys
from functools import cache
from types import SimpleNamespace

from windrel.analyses import ANALYSES, STEPS, tables_of
from windrel.core.errors import InputError, collected_warnings
from windrel.core.names import ALL_SITES
from windrel.core.storage import bundled
from windrel.pipeline import workers
from windrel.pipeline.calls import call_of, imports_of
from windrel.pipeline.freshness import STAMP
from windrel.pipeline.jobs import Jobs
from windrel.pipeline.plan import Run
from windrel.pipeline.running import BAD_INPUT, PROGRESS, marked


def refuse(error):
    sys.stderr.write(marked(BAD_INPUT, error))
    sys.exit(2)


try:
    with collected_warnings() as remarks:
        RUN = Run(config)
except InputError as error:
    refuse(error)

PLANS = RUN.plans
STUDY = f"{RUN.results}/{{study}}"
BATCH = f"{STUDY}/work/{{batch}}"
WHOLE = f"{STUDY}/work/{ALL_SITES}"
LOGS = f"{STUDY}/logs"
ENVIRONMENT = "../../envs/environment.yaml"
# Not `script:`, which imports Snakemake and so takes longer than half of the jobs themselves.
RUN_JOB = "{params.job.python:q} -S {params.job.script:q} {params.job.file:q} {log:q}"
# These go first, so that `windrel run` can print the headline numbers early.
HEADLINE_RULES = ("compute_speeds", "take_account", "count_stops", "join_read", "join_stops")
JOINED = {each.name: tables_of(each) for each in ANALYSES if tables_of(each)} | {"notes": ["notes"]}


wildcard_constraints:
    study="|".join(map(re.escape, PLANS)),
    batch="[a-z0-9_-]+",
    analysis="[a-z0-9_]+",


@cache
def jobs_of(study):
    try:
        return Jobs(PLANS[study])
    except InputError as error:
        refuse(error)


def job_of(rule, wildcards):
    scope = wildcards.get("batch") or wildcards.get("analysis") or ALL_SITES
    return jobs_of(wildcards.study)[rule, scope]


def stamp_file(job):
    return f"{job.stamp.folder}/{STAMP}"


def earlier_jobs(rule):
    """A job's inputs: the stamps of the jobs that it needs.

    Snakemake's own records may be lost or may describe other results. So a job that its stamp does
    not vouch for is forced, as `--forcerun` would force it, but without becoming a target.
    """

    def stamps(wildcards):
        job = job_of(rule, wildcards)
        if not job.fresh:
            workflow.dag.forcefiles.add(stamp_file(job))
        return [stamp_file(each) for each in job.needs]

    return stamps


def call(rule):
    """What the script is to do; windrel/pipeline/calls.py names each rule's function."""

    # A parameter that takes `threads` is not recorded, for which Snakemake would import pandas.
    def parameter(wildcards, threads):
        job = job_of(rule, wildcards)
        return SimpleNamespace(
            python="python" if workflow.deployment_settings.deployment_method else sys.executable,
            script=bundled("scripts", "run_job.py"),
            file=workers.job_file(call_of(rule, job), imports_of(rule, job)),
        )

    return parameter


def products(names):
    files = [f"work/{ALL_SITES}/check_results/{STAMP}"]
    return [
        f"{PLANS[name].folder}/{file}" for name in names for file in PLANS[name].products() + files
    ]


def downloads(names):
    return lambda _: [
        stamp_file(job)
        for name in names
        for (rule, _), job in jobs_of(name).items()
        if rule == "download_sites"
    ]


def start_run():
    """Say what the study files left open, and find missing credentials before any job starts."""
    sys.stderr.write(marked(PROGRESS, "\n".join(remarks)))
    jobs = [job for job in workflow.dag.needrun_jobs() if job.rule.name == "download_sites"]
    try:
        for name in {job.wildcards.study for job in jobs}:
            PLANS[name].check_credentials()
    except InputError as error:
        refuse(error)
    if workflow.local_exec and not workflow.deployment_settings.deployment_method:
        workers.start()


def memory(megabytes):
    """At least twice the measured peak (docs/benchmarks.md), and as much again on each retry."""
    return lambda wildcards, attempt: megabytes * attempt


def minutes(seconds_per_site):
    """Five minutes, plus over four times the measured time of the job's sites, for each attempt."""

    def runtime(wildcards, attempt):
        plan = PLANS.get(wildcards.get("study"))
        sites = plan.batches.get(wildcards.get("batch"), plan.study.sites) if plan else []
        return attempt * (5 + int(4 * seconds_per_site * len(sites) / 60))

    return runtime
