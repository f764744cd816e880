"""The function that each rule calls."""

from windrel.analyses import HOME, STEPS
from windrel.pipeline.jobs import Job
from windrel.pipeline.running import Call

_PLAIN = {
    "extract_tables": "report.extracts.write_extracts",
    "write_report": "report.page.write_report",
    "check_results": "pipeline.finishing.finish",
}


def call_of(rule: str, job: Job) -> Call:
    task, stamp = job.task, job.stamp
    if rule in HOME:
        return Call("pipeline.analysing.analyse", (task, stamp.folder), stamp, talks=True)
    if rule == "download_sites":  # it stamps what the cache then holds
        return Call("pipeline.fetching.download_batch", (task, stamp), None, talks=True)
    if rule == "draw_figures":
        return Call("report.drawing.draw_figures", (task, stamp.folder / "gallery"), stamp)
    if rule == "write_settings":
        return Call("pipeline.finishing.write_settings", (task, stamp.root), stamp)
    return Call(_PLAIN.get(rule, "pipeline.joining.join_tables"), (task,), stamp)


def imports_of(rule: str, job: Job) -> list[str]:
    """The modules that the job will load, and that later jobs need too."""
    imports = [call_of(rule, job).module]
    if rule in HOME:
        imports += [f"{HOME[rule].package}.compute", "pyarrow.dataset", "pyarrow.pandas_compat"]
        imports += ["windrel.models.semi_markov.sampler"] * STEPS[rule].compiles
    if rule == "draw_figures":
        imports.append(f"{HOME[job.task.plots[0].kind].package}.figures")
    return imports
