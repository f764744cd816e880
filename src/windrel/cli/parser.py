"""The commands and their flags."""

import argparse
from typing import Any

from windrel import __version__
from windrel.sources.files.options import ReadOptions

_EXAMPLES = """examples:
  windrel run                          the sample studies, offline
  windrel run mast.csv --cut-in 3.5    your own record
  windrel run --at 53.885,1.791        the last ten whole years of MERRA-2 at a point
  windrel init site.yaml               a study file to edit, and then: windrel run site.yaml
"""


_SITE_AND_TURBINE = (
    ("--restart-above", "V", "after a calm it waits for this speed (cut-in)"),
    ("--restart-below", "V", "after a storm it waits for less than this (cut-out)"),
    ("--hub-height", "M", "scale the speeds to this height"),
    ("--power-curve", "CURVE", "a file (CSV, xlsx, wtg, YAML, JSON), or a name such as V90/2000"),
    ("--rated-power", "KW", "for a power curve that runs from 0 to 1"),
    ("--air-density", "RHO", "the site's, in kg/m3, to correct the power curve"),
    ("--each", "COLUMN", "make each turbine of a farm's file a site"),
    ("--status", "COLUMN|FILE", "what the turbine logged: a column, or the file of its log"),
    ("--power", "COLUMN", "the turbine's own power, to count its real stops"),
    ("--power-unit", "UNIT", "W, kW, MW, kWh or MWh in each step, share or percent"),
    ("--sampling", "mean|spot", "spot if each value is one short reading, as airports give"),
    ("--surface", "land|sea", "for modelled wind (from the coordinates)"),
    ("--waves", "COLUMN", "the significant wave height in metres"),
    ("--reference", "FILE|LAT,LON", "a long record to correct the data file to"),
)


def _reading_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how to read a data file (needed only if windrel asks)")
    for name, field in ReadOptions.model_fields.items():
        several = name in ("time", "where", "missing")
        group.add_argument(
            f"--{name.replace('_', '-')}",
            action="append" if several else "store",
            metavar="COLUMN=VALUE" if name == "where" else name.upper(),
            help=str(field.description).replace("%", "%%").replace("`", ""),
        )
    group.add_argument("--max-speed", metavar="V", help="Discard speeds above this, in m/s (50).")


def _study_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", help="a study that has been run: its file, or its name")
    parser.add_argument("--site", help="the site's name; needed if the study has several")
    parser.add_argument("--results", metavar="DIR", help="where the results are (results)")
    parser.add_argument(
        "--seed", type=int, help="the same seed gives the same output (the study's)"
    )


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="windrel",
        description="How often the wind stops a turbine, how soon it restarts, and how "
        "restless it is.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"windrel {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    _run_flags(_command(commands, "run", "run study files, data files or a point"))
    init = _command(commands, "init", "write a commented study file")
    init.add_argument("path", nargs="?", metavar="STUDY.yaml | FOLDER")
    papers = ["mobility", "variability", "second-order", "indexed"]
    what = init.add_mutually_exclusive_group()
    what.add_argument("--paper", choices=papers, help="that paper's study, for sites of your own")
    what.add_argument("--slurm", action="store_true", help="a cluster's profile, in the FOLDER")
    _inspect_flags(
        _command(commands, "inspect", "say how a data file or a power curve is understood")
    )
    summary = "give the chances for the coming hours from the latest observations"
    _outlook_flags(_command(commands, "outlook", summary))
    _simulate_flags(_command(commands, "simulate", "write synthetic wind speeds"))
    summary = "fetch one day from NASA by every route, and compare them"
    check = _command(commands, "check-routes", summary)
    check.add_argument("--at", default="53.885,1.791", metavar="LAT,LON", help="(%(default)s)")
    check.add_argument("--day", default="2020-09-15", metavar="YYYY-MM-DD", help="(%(default)s)")
    return parser


def _command(commands: Any, name: str, summary: str) -> argparse.ArgumentParser:
    description = f"{summary[0].upper()}{summary[1:]}."
    parser: argparse.ArgumentParser = commands.add_parser(
        name, help=summary, description=description, allow_abbrev=False
    )
    return parser


def _run_flags(run: argparse.ArgumentParser) -> None:
    run.epilog = "Arguments after -- go to Snakemake."
    run.add_argument(
        "inputs",
        nargs="*",
        metavar="STUDY.yaml | DATA_FILE",
        help="or papers_offline; none runs the samples",
    )
    run.add_argument(
        "--at", action="append", metavar="LAT,LON", help="download the wind at this point"
    )
    run.add_argument("--cut-in", metavar="V", help="the turbine works from this speed in m/s (3)")
    run.add_argument("--cut-out", metavar="V", help="and stops at this one, or none (25)")
    for flag, metavar, text in _SITE_AND_TURBINE:
        run.add_argument(flag, metavar=metavar, help=text)
    run.add_argument("--source", metavar="S", help="merra2, or power for NASA POWER's own speeds")
    run.add_argument("--results", metavar="DIR", help="where results go (results)")
    run.add_argument("--cache", metavar="DIR", help="where downloads are kept (~/.cache/windrel)")
    run.add_argument("--cores", type=int, metavar="N", help="jobs at a time (all cores)")
    run.add_argument("--verbose", action="store_true", help="show all of Snakemake's output")
    _reading_flags(run)


def _inspect_flags(inspect: argparse.ArgumentParser) -> None:
    inspect.add_argument("files", nargs="+", metavar="FILE", help="one file, or consecutive ones")
    inspect.add_argument("--json", action="store_true", help="print one JSON object")
    inspect.add_argument("--power", metavar="COLUMN", help="also read the turbine's power")
    inspect.add_argument("--waves", metavar="COLUMN", help="the waves' column, unless it is found")
    _reading_flags(inspect)


def _outlook_flags(outlook: argparse.ArgumentParser) -> None:
    _study_flags(outlook)
    outlook.add_argument(
        "--recent", metavar="FILE", help="the latest observations (the record's end)"
    )
    outlook.add_argument("--hours", type=int, default=24, metavar="N", help="how far ahead (24)")
    outlook.add_argument(
        "--limit", type=float, metavar="V", help="a window's wind limit (the study's first)"
    )
    outlook.add_argument(
        "--duration", type=float, metavar="H", help="a window's hours (the study's first)"
    )
    outlook.add_argument("--json", action="store_true", help="print one JSON object")
    outlook.add_argument(
        "--plot", metavar="FILE", help="where the plot goes (the study's outlook folder)"
    )
    _reading_flags(outlook)


def _simulate_flags(simulate: argparse.ArgumentParser) -> None:
    _study_flags(simulate)
    simulate.add_argument(
        "--years", type=int, default=1, metavar="N", help="whole years to make (1)"
    )
    simulate.add_argument("--out", required=True, metavar="FILE", help="a .csv or .parquet file")
    simulate.add_argument(
        "--start", metavar="TIME", help="the first stamp (the new year after the record)"
    )
    simulate.add_argument(
        "--step", metavar="10min", help="restore 10-minute wind (the record's step)"
    )
