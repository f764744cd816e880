"""The records that come with windrel."""

import pandas as pd

from windrel.core.errors import InputError, collected_warnings, listing
from windrel.core.storage import bundled
from windrel.sources.files.reader import read_series


def load_sample(name: str, column: str = "speed") -> pd.Series | pd.DataFrame:
    """A bundled record, wherever windrel is installed. `attrs["credit"]` names its source.

    Args:
        name: "mast", "mast-ranked", "merra2-ne", "merra2-nw", "merra2-se", "merra2-sw",
            "offshore", "turbine", "turbine-merra2" or "farm".
        column: "speed" in m/s; "hs", the wave height in metres, of "offshore"; or "power_kw" of
            "turbine" and "farm".

    Returns:
        A Series on a regular time index, with NaN for gaps, as `read_series` gives it. For "farm"
        it is a DataFrame with a column for each turbine.

    Raises:
        InputError: If there is no such record or column.
    """
    files = {path.stem: path for path in sorted(bundled("resources", "samples").glob("*.parquet"))}
    if not isinstance(name, str) or name not in files:
        raise InputError(f"There is no sample {name!r}. There are: {listing(files)}.")
    rows = pd.read_parquet(files[name])
    columns = [each for each in rows if each not in ("time", "turbine")]
    if column not in columns:
        raise InputError(f"The sample {name!r} has no {column!r}. It has: {listing(columns)}.")

    def speed_of(**where: str) -> pd.Series:
        with collected_warnings():  # every analysis says again what matters to it
            return read_series(files[name], speed="speed", where=where or None)

    if "turbine" in rows:
        speed = speed_of(turbine=rows.turbine.iloc[0])
        values = rows.pivot(index="time", columns="turbine", values=column)
    elif column == "speed":
        return speed_of()
    else:
        speed = speed_of()
        values = rows.set_index("time")[column]
    values = values.reindex(speed.index).astype(float)
    values.attrs = {"credit": speed.attrs["credit"]}
    return values
