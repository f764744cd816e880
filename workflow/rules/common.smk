import os
import re
import sys
from contextlib import ExitStack
from pathlib import Path

from snakemake.exceptions import WorkflowError

from windrel.core.errors import InputError, ServiceError, collected_warnings
from windrel.core.names import STUDY_FOLDER
from windrel.pipeline import resources as needs
from windrel.study.gallery import figure_files, picture_file
from windrel.pipeline.job_settings import JobSettings
from windrel.pipeline.leftovers import SERIES_FILE, is_series
from windrel.pipeline.logs import BAD_INPUT, FAILURE, PROGRESS, WATCHED, marked
from windrel.pipeline.run import Run
from windrel.pipeline.starting import mend_srun, start
from windrel.study.loading import check_as_typed


def say(message):
    sys.stderr.write(marked(PROGRESS, message))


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
BATCH = f"{STUDY}/work/{{batch}}"  # A batch is the sites that share a job: one, or up to 250.
WHOLE = f"{STUDY}/work/{STUDY_FOLDER}"
TABLES = f"{STUDY}/tables"
LOGS = f"{STUDY}/logs"
ENVIRONMENT = "../../envs/environment.yaml"
# Priorities. `windrel run` prints the headline as soon as it can, and the longest chain of jobs
# comes next, so that no core is left idle at the end.
HEADLINE_FIRST = 2
LONGEST_CHAIN = 1

# Without these, the C library hands each large array back to the system and soon asks for it again.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**25))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**28))
mend_srun()


wildcard_constraints:
    study="|".join(map(re.escape, PLANS)),
    batch="[a-z0-9_-]+",


# Settings

SETTING_KEYS = {}  # the names of the settings that each rule takes
PLANNED = {}  # the JobSettings of each study that this run has to do with


def settings_path(study, job):
    """Write the job's settings file, unless the job last ran with it, and give its path."""
    try:
        if study not in PLANNED:
            PLANNED[study] = JobSettings(PLANS[study], SETTING_KEYS, folder_of(study))
            say(PLANNED[study].changes())
        return f"{RUN.results}/{study}/{PLANNED[study].file(job)}"
    except InputError as error:
        refuse(error)


def settings_of(job, *keys):
    """The input file that holds these settings. `job` begins with the name of the rule's script."""
    SETTING_KEYS[job.partition("/")[0]] = keys
    return lambda wildcards: settings_path(wildcards.study, job.format(**wildcards))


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


def folder_of(study):
    """The study's folder. A workflow that uses this one as a module may put a `prefix` first."""
    return Path(filled_in(rules.check_results.output.contents, study=study)[0]).parents[1]


def as_input(file):
    """A user's file by its relative path, which stays the same if the project is copied."""
    path = Path(file)
    has_prefix = not str(rules.download_sites.output.receipt).startswith(RUN.results)
    # Snakemake would put a module's prefix before a relative path.
    if path.is_relative_to(Path.cwd()) and not has_prefix:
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


def neighbours_in_farm(wildcards):
    plan = PLANS[wildcards.study]
    if wildcards.batch not in plan.turbines or not plan.turbines_of_farms():
        return []
    return filled_in(rules.ask_neighbours.output.neighbours, study=wildcards.study)[0]


def measured_curves(wildcards):
    """The turbines' measured power curves, which serve a study that gives no curve."""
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
    # Snakemake does not track a parameter that takes `output`, so a new site reruns no download.
    return PLANS[wildcards.study].cells


def in_every_batch(pattern, study):
    """An output's file in each batch. The output of a step across the sites is one file."""
    return list(dict.fromkeys(filled_in(pattern, study=study, batch=list(PLANS[study].batches))))


def of_every_batch(pattern):
    return lambda wildcards: in_every_batch(pattern, wildcards.study)


def in_study(files):
    """An input of the files that `files(plan)` names within the study's folder."""
    return lambda wildcards: [
        f"{RUN.results}/{wildcards.study}/{file}" for file in files(PLANS[wildcards.study])
    ]


def parts_of(join):
    """The batches' parts of a join's tables, and the notes of its steps."""

    def parts(wildcards):
        found = {"notes": []}
        for step in join.steps:
            for name, pattern in getattr(rules, step).output.items():
                if name in join.tables or name == "notes":
                    found[name] = found.get(name, []) + in_every_batch(pattern, wildcards.study)
        return found

    return parts


def work_of_study(wildcards, output):
    """The files that the study's jobs keep under work/. With `output`, this is not tracked."""
    plan = PLANS[wildcards.study]
    steps = ["download_sites", "ask_neighbours", *plan.steps()]
    patterns = [pattern for step in steps for pattern in getattr(rules, step).output]
    files = [Path(file) for pattern in patterns for file in in_every_batch(pattern, plan.name)]
    files = [file.relative_to(folder_of(plan.name)).as_posix() for file in files]
    return files + list(plan.split_rows().values()) + plan.joined_notes()


# Targets


def finished(studies):
    """All that these studies deliver, since Snakemake remakes only a file that a target names."""

    def files(wildcards):
        for study in studies:
            names = [*PLANS[study].products(), "work/contents.txt"]
            if is_series(folder_of(study) / SERIES_FILE):  # Once asked for, it is kept up to date.
                names.append(SERIES_FILE)
            yield from (f"{RUN.results}/{study}/{name}" for name in names)

    return lambda wildcards: list(files(wildcards))


def downloaded(studies):
    return lambda wildcards: [
        filled_in(rules.download_sites.output.receipt, study=study, batch=batch)[0]
        for study in studies
        for batch in PLANS[study].batches
        if PLANS[study].downloads(batch)
    ]


def start_run():
    """Say what the study files left open, and find what would fail before any job starts."""
    say("\n".join(remarks))
    try:
        start(list(PLANNED.values()), THIS_RUN, say)
    except (InputError, ServiceError) as error:
        THIS_RUN.close()
        refuse(error)


def end_run():
    """Print the answer of each finished study, and the grave notes of any other."""
    with THIS_RUN:
        if os.getenv(WATCHED):  # `windrel run` prints the same itself
            return
        from windrel.report import summary

        for each in PLANNED.values():
            if each.is_finished():
                summary.print_summary(each.plan.study, each.folder)
            else:
                summary.print_grave_notes(each.folder, each.new_notes())


# Resources


def size_of(wildcards):
    return needs.Size(PLANS[wildcards.study], wildcards.get("batch"))


def memory(megabytes, more=None):
    """A job's memory in MB. `more` adds what grows with its Size. A retry gets as much again."""

    def mem_mb(wildcards, attempt):
        growth = more(size_of(wildcards)) if more else 0
        return attempt * needs.rounded_megabytes(megabytes + growth)

    return mem_mb


def minutes(seconds_per_site, more=None):
    """A job's time limit, from its measured seconds. `more` and retries are as for `memory`."""

    def runtime(wildcards, attempt):
        size = size_of(wildcards)
        growth = more(size) if more else 0
        return attempt * needs.safe_minutes(size.sites * (seconds_per_site + growth))

    return runtime
