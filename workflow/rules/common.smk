import re
import sys

from windrel.errors import InputError, collected_warnings
from windrel.pipeline.fingerprint import code_hash
from windrel.pipeline.job import BAD_INPUT, PROGRESS, marked
from windrel.pipeline.plan import Run
from windrel.storage import digest
from windrel.tables.catalogue import TABLES, tables_of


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
LOGS = f"{STUDY}/logs"
RECEIPT = f"{BATCH}/download.json"
ENVIRONMENT = "../../envs/environment.yaml"
SELECTIONS = {digest(names)[:12]: names for names in (RUN.studies, RUN.papers)}
JOINED = [
    step for step in dict.fromkeys(spec.step for spec in TABLES.values()) if step != "published"
]


wildcard_constraints:
    study="|".join(map(re.escape, PLANS)),
    batch="[a-z0-9_-]+",


def start_run():
    """Say what the study files left open, and find missing credentials before any job starts."""
    sys.stderr.write(marked(PROGRESS, "\n".join(remarks)))
    jobs = [job for job in workflow.dag.needrun_jobs() if job.wildcards.get("study")]
    try:
        for name in {job.wildcards.study for job in jobs if job.rule.name == "download_sites"}:
            PLANS[name].check_credentials()
    except InputError as error:
        refuse(error)
    for name in {job.wildcards.study for job in jobs}:
        PLANS[name].claim()


def checked(names):
    return f"{RUN.results}/.checked/{digest(names)[:12]}"


def receipts(names):
    batches = [(name, batch) for name in names for batch in PLANS[name].batches]
    return [
        RECEIPT.format(study=name, batch=batch)
        for name, batch in batches
        if PLANS[name].cells(batch)
    ]


def receipt_of_batch(wildcards):
    return RECEIPT.format(**wildcards) if PLANS[wildcards.study].cells(wildcards.batch) else []


def settings_of(step):
    return lambda wildcards: PLANS[wildcards.study].settings(step)


def parts_of(step):
    def parts(wildcards):
        plan = PLANS[wildcards.study]
        steps = plan.steps if step == "notes" else [plan.source_of(step)]
        return [f"{plan.folder}/work/{batch}/{each}" for batch in plan.batches for each in steps]

    return parts


def table_files(plan, names):
    return [f"{plan.folder}/tables/{name}.parquet" for name in names]


def within(plan, names):
    return [f"{plan.folder}/{name}" for name in names]


def figure_outputs(plan, plots):
    """The figures, marked for `snakemake --report`."""
    paths = within(plan, plan.figure_files(plots))
    shown = {path: report(path, "../report/figure.rst", plan.name) for path in paths}
    return [shown[path] if path.endswith(".png") else path for path in paths]


def dumped(specs):
    return [spec.model_dump(mode="json", exclude_none=True) for spec in specs]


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
