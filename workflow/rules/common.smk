import os
import re
import sys
from contextlib import ExitStack
from pathlib import Path

from snakemake.exceptions import WorkflowError

from windrel.core.errors import InputError, ServiceError, collected_warnings
from windrel.core.names import ALL_SITES
from windrel.pipeline import resources as needs
from windrel.pipeline.gallery import figure_files, picture_file
from windrel.pipeline.job_settings import JobSettings
from windrel.pipeline.logs import BAD_INPUT, FAILURE, PROGRESS, marked
from windrel.pipeline.run import Run
from windrel.pipeline.settings_files import HASH_DIGITS
from windrel.pipeline.starting import start
from windrel.study.loading import check_as_typed


def refuse(error):
    is_outage = isinstance(error, ServiceError)
    sys.stderr.write(marked(FAILURE if is_outage else BAD_INPUT, error))
    sys.exit(1 if is_outage else 2)


try:
    with collected_warnings() as remarks:
        check_as_typed(config, sys.argv)
        RUN = Run(config)
except InputError as error:
    refuse(error)

PLANS = RUN.plans
LABELS = RUN.rule_labels()
THIS_RUN = ExitStack()
STUDY = f"{RUN.results}/{{study}}"
BATCH = f"{STUDY}/work/{{batch}}"  # a batch is one site, or up to 250 of a large study
WHOLE = f"{STUDY}/work/{ALL_SITES}"
LOGS = f"{STUDY}/logs"
ENVIRONMENT = "../../envs/environment.yaml"
# Priorities. `windrel run` prints the headline as soon as it can, and the longest chain of jobs
# comes next, so that no core is left idle at the end.
HEADLINE_FIRST = 2
LONGEST_CHAIN = 1

# The C library would hand each large array back to the system, and soon ask for it again.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**25))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**28))


wildcard_constraints:
    study="|".join(map(re.escape, PLANS)),
    batch="[a-z0-9_-]+",
    job="[a-z0-9_/-]+",
    hash="[0-9a-f]+",


# Settings

SETTING_KEYS = {}  # the names of the settings that each rule takes
JOB_SETTINGS = {}  # of each study that this run has to do with


def settings_file(study, job):
    if study not in JOB_SETTINGS:
        JOB_SETTINGS[study] = JobSettings(PLANS[study], SETTING_KEYS)
    return JOB_SETTINGS[study].file(job)


def settings_path(study, job):
    return f"{RUN.results}/{study}/work/settings/{job}/{settings_file(study, job).name}"


def settings_of(job, *keys):
    """The input that holds these settings of the study. `job` begins with the script's name."""
    SETTING_KEYS[job.partition("/")[0]] = keys
    return lambda wildcards: settings_path(wildcards.study, job.format(**wildcards))


def text_of_settings(wildcards, output):
    # Snakemake does not track a parameter that takes `output`. The file's name does that here.
    return settings_file(wildcards.study, wildcards.job).text(output.settings)


# Inputs that depend on the study


def filled_in(output, **wildcards):
    """The paths of a rule's output. `expand` refuses those that lie with a storage provider."""
    try:
        return expand(output, **wildcards)
    except WorkflowError:
        refuse(
            "windrel cannot keep its results with a storage provider, where it could not clear "
            "outdated files. Leave out --default-storage-provider, and set `results` to a folder."
        )


def as_input(file):
    """From the working folder, so that it stays the same in a copy of the project."""
    path = Path(file)
    has_prefix = not str(rules.download_sites.output.receipt).startswith(RUN.results)
    if path.is_relative_to(Path.cwd()) and not has_prefix:  # a module's, which it would get too
        path = path.relative_to(Path.cwd())
    return local(path.as_posix())


def as_inputs(files):
    # Snakemake would read braces as a wildcard. Such a file is tracked by its checksum alone.
    return [as_input(file) for file in files if "{" not in file]


def data_files(wildcards):
    return as_inputs(PLANS[wildcards.study].data_files(wildcards.batch))


def rows_of_farm(wildcards):
    file = PLANS[wildcards.study].split_rows().get(wildcards.batch)
    return f"{RUN.results}/{wildcards.study}/{file}" if file else []


def wind_of_neighbours(wildcards):
    plan = PLANS[wildcards.study]
    if wildcards.batch not in plan.turbines or not plan.neighbours():
        return []
    return filled_in(rules.borrow_wind.output.borrowed_wind, study=wildcards.study)[0]


def measured_curves(wildcards):
    """A study with a turbine's power needs no power curve."""
    if "account_for_downtime" not in PLANS[wildcards.study].steps():
        return []
    return filled_in(rules.account_for_downtime.output.measured_curve, **wildcards)[0]


def statuses_with_power(wildcards):
    if not PLANS[wildcards.study].study.power:
        return []
    return in_every_batch(rules.find_status.output.status, wildcards.study)


def receipt_of_download(wildcards):
    if not PLANS[wildcards.study].downloads(wildcards.batch):
        return []
    return filled_in(rules.download_sites.output.receipt, **wildcards)


def cells_of_study(wildcards, output):
    # Untracked as above: a further site must not make the others' downloads run again.
    return PLANS[wildcards.study].cells


def in_every_batch(pattern, study):
    """The files of one output. A step across the sites has just one."""
    return list(dict.fromkeys(filled_in(pattern, study=study, batch=list(PLANS[study].batches))))


def of_every_batch(pattern):
    return lambda wildcards: in_every_batch(pattern, wildcards.study)


def step_outputs(study):
    """The name and the files of each output of each step that a study runs, in order."""
    for step in PLANS[study].steps():
        for name, pattern in getattr(rules, step).output.items():
            yield name, in_every_batch(pattern, study)


def parts_of(tables):
    """The batches' parts of these tables, and the provenance that goes into their metadata."""

    def parts(wildcards):
        found = {}
        for name, files in step_outputs(wildcards.study):
            if name == "notes":  # every step has its own
                files = found.get(name, []) + files
            if name in tables or name == "provenance":
                found[name] = files  # a later step's version of a table replaces an earlier one
        return found

    return parts


def standard_tables(wildcards):
    names = PLANS[wildcards.study].tables()
    return [f"{RUN.results}/{wildcards.study}/tables/{name}.parquet" for name in names]


def tables_and_extracts(wildcards):
    names = PLANS[wildcards.study].extracts()
    extracts = [f"{RUN.results}/{wildcards.study}/tables/{name}.parquet" for name in names]
    return standard_tables(wildcards) + extracts


def pictures(wildcards):
    plots = PLANS[wildcards.study].plots
    return [f"{RUN.results}/{wildcards.study}/{picture_file(plot)}" for plot in plots]


# Targets. Snakemake remakes a missing file only if a target names it, so they name every file.


def download_files(study):
    """The receipts of a study's downloads, and their settings."""
    files = []
    for batch in PLANS[study].batches:
        if PLANS[study].downloads(batch):
            files += filled_in(rules.download_sites.output.receipt, study=study, batch=batch)
            files.append(settings_path(study, f"download_sites/{batch}"))
    return files


def files_of(study):
    """All that belongs in a study's folder: its products, and the work and settings behind them."""
    plan = PLANS[study]
    files = [f"{RUN.results}/{study}/{file}" for file in plan.products()]
    files += download_files(study)
    files += [f"{RUN.results}/{study}/{file}" for file in plan.split_rows().values()]
    if plan.neighbours():
        files += filled_in(rules.borrow_wind.output.borrowed_wind, study=study)
    for _, outputs in step_outputs(study):
        files += outputs
    return files + [settings_path(study, job) for job in plan.jobs()]


def finished(studies):
    def files(wildcards):
        checks = filled_in(rules.check_results.output.contents, study=studies)
        return checks + [file for study in studies for file in files_of(study)]

    return files


def downloaded(studies):
    return lambda wildcards: [file for study in studies for file in download_files(study)]


def start_run():
    """Say what the study files left open, and find what would fail before any job starts."""

    def say(message):
        sys.stderr.write(marked(PROGRESS, message))

    say("\n".join(remarks))
    try:
        start([PLANS[study] for study in JOB_SETTINGS], THIS_RUN, say)
    except (InputError, ServiceError) as error:
        THIS_RUN.close()
        refuse(error)


# Resources


def size_of(wildcards):
    return needs.Size(PLANS[wildcards.study], wildcards.get("batch"))


def memory(megabytes, more=None):
    """In MB. `more` adds what grows with the job's Size. Each retry gets as much again."""

    def mem_mb(wildcards, attempt):
        growth = more(size_of(wildcards)) if more else 0
        return attempt * needs.rounded_megabytes(megabytes + growth)

    return mem_mb


def minutes(seconds_per_site, more=None):
    """From the measured seconds, to which `more` adds. Each retry gets as much again."""

    def runtime(wildcards, attempt):
        size = size_of(wildcards)
        growth = more(size) if more else 0
        return attempt * needs.safe_minutes(size.sites * (seconds_per_site + growth))

    return runtime
