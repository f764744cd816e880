"""The function that each rule calls."""

from types import SimpleNamespace

from windrel.analyses import HOME, STEPS
from windrel.pipeline.jobs import Job
from windrel.pipeline.running import Call
from windrel.pipeline.workers import packed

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


def parameter_of(rule: str, job: Job) -> SimpleNamespace:
    """The call as a rule's parameter, with the modules that later jobs will need too."""
    call = call_of(rule, job)
    imports = [__name__, call.module]
    if rule in HOME:
        imports.append(f"{HOME[rule].package}.compute")
        imports += ["windrel.models.semi_markov.sampler"] * STEPS[rule].compiles
    if rule == "draw_figures":
        imports += [
            f"{HOME[job.task.plots[0].kind].package}.figures",
        ]
    return packed(call, imports)
