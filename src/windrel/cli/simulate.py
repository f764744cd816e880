"""`windrel simulate`: write synthetic wind speeds."""

import math
from argparse import Namespace
from datetime import tzinfo
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from windrel.analyses.planning.synthetic import synthetic_series
from windrel.cli.finished import FinishedSite
from windrel.cli.out_files import check_free
from windrel.core import limits
from windrel.core.errors import InputError, warn, whole_number
from windrel.core.marks import remember
from windrel.core.series import as_stamped, as_timedelta, step_hours
from windrel.core.storage import atomic
from windrel.models.restoring import can_restore
from windrel.models.semi_markov.years import new_year
from windrel.site.ten_minute import record_restorer
from windrel.sources.files.options import step_seconds


def execute(arguments: Namespace) -> None:
    out = Path(arguments.out)
    years = whole_number("--years", arguments.years, 1, limits.SPAN_YEARS)
    if not out.name.lower().endswith((".csv", ".csv.gz", ".parquet")):
        raise InputError("--out must end in .csv, .csv.gz or .parquet.")
    done = FinishedSite(arguments)
    inputs = [file for site in done.study.sites for file in site.files()]
    if out.exists() and any(Path(file).exists() and out.samefile(file) for file in inputs):
        raise InputError(f"{out} is an input of the study. Give --out another name.")
    check_free(out, "--out", done.folder)
    model = done.model("seasonal")
    record = done.record
    facts = done.site.facts
    own: pd.Series = done.site.wind
    start = _start(arguments.start, as_stamped(record, facts.record_offset_s), own.index.tz)
    if start.year + years > 9_999:
        raise InputError("The series would pass the year 9999. Give an earlier --start.")
    end = start + pd.DateOffset(years=years)
    steps = math.ceil((end - start) / (record.index[1] - record.index[0]))
    fine = _wants_ten_minutes(arguments.step, record)
    written = round(steps * step_hours(record) * 6) if fine else steps
    if max(steps, written) > limits.GRID_STEPS:
        raise InputError(
            f"That is {max(steps, written):,} steps, past the limit of {limits.GRID_STEPS:,}. Ask "
            "for fewer --years."
        )
    if record.dropna().index.month.nunique() < 12:
        warn(
            "The record does not cover every month, so the seasons of the synthetic "
            "years are partly unfounded."
        )
    # With a reference, the model keeps the reference's clock, and the site's is `lag` ahead.
    lag = as_timedelta(facts.correction.lag_h if facts.correction else 0)
    speed = synthetic_series(record, model, start - lag, steps, done.seed).shift(freq=lag)
    if fine and (restore := record_restorer(done.site, record, done.study.space, done.study.seed)):
        speed = restore(speed, np.random.default_rng(done.seed))
    _write(speed, out)
    remember(out, done.folder)
    print(f"Wrote {len(speed):,} synthetic speeds for {done.name} from {start:%Y-%m-%d} to {out}.")


def _wants_ten_minutes(step: str | None, record: pd.Series) -> bool:
    own = round(step_hours(record) * 3_600)
    try:
        seconds = step_seconds(step) if step else own
    except ValueError:
        seconds = 0
    if seconds not in (600, own) or (seconds != own and not can_restore(record)):
        raise InputError(
            f"--step can be the record's own {own / 60:g}min, or 10min if the record is hourly or "
            "finer."
        )
    return seconds != own


def _start(text: str | None, record: pd.Series, zone: tzinfo | None) -> pd.Timestamp:
    """The time given, or else the first New Year after the record."""
    if not text:
        start = new_year(record).replace(year=record.index[-1].year + 1)
    else:
        try:
            start = pd.Timestamp.fromisoformat(text)
        except ValueError:
            raise InputError(f"--start must be a time such as 2030-01-01, not {text!r}.") from None
    if start.tz is None:
        return start.tz_localize(zone).as_unit("us")
    return start.tz_convert(zone).as_unit("us")


def _write(speed: pd.Series, path: Path) -> None:
    with atomic(path) as scratch:
        if path.suffix.lower() == ".parquet":
            field = pa.field("speed", pa.float64(), metadata={"units": "m/s"})
            time = pa.array(speed.index)
            schema = pa.schema(
                [("time", time.type), field], {"credit": "Synthetic wind made by windrel."}
            )
            pq.write_table(pa.table([time, speed.to_numpy()], schema=schema), scratch)
        else:
            packing = {"method": "gzip", "mtime": 0} if path.suffix.lower() == ".gz" else None
            with scratch.open("wb") as file:
                speed.round(6).rename("speed_m/s").to_csv(file, compression=packing)
