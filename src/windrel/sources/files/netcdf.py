"""netCDF: one point of a grid, as a table."""

import io
from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from windrel.core import limits
from windrel.core.errors import InputError, listing
from windrel.sources.files.columns import wind_columns
from windrel.sources.files.options import ReadOptions, option_hint
from windrel.sources.files.selection import canonical, matches
from windrel.sources.files.table import HEAD_ROWS, NoWindError, Table

_LEVELS = ("height", "heights", "z", "level", "altitude")


def open_netcdf(data: bytes) -> xr.Dataset:
    engine = "scipy" if data.startswith(b"CDF") else "h5netcdf"
    return xr.open_dataset(io.BytesIO(data), engine=engine, decode_timedelta=False)


def netcdf_table(data: bytes, options: ReadOptions) -> Table:
    dataset = open_netcdf(data)
    clocks = [name for name, item in dataset.variables.items() if item.dtype.kind == "M"]
    clocks = sorted(
        (name for name in clocks if dataset[name].ndim == 1),
        key=lambda name: (
            name not in (options.time or ()),
            -dataset[name].size,
            name != "valid_time",
        ),
    )
    if not clocks:
        raise NoWindError(
            "It has no time axis on the standard calendar, with units such as 'hours since 2020'."
        )
    clock, axis = clocks[0], dataset[clocks[0]].dims[0]
    if dataset.sizes[axis] > limits.ROWS:
        raise InputError(f"It has more than {limits.ROWS:,} times, the limit. Split or thin it.")
    for name, wanted in (options.where or {}).items():
        dataset = _select(dataset, name, wanted)
    for level in _LEVELS:
        if options.height and level in dataset.dims and level in dataset.coords:
            dataset = _select(dataset, level, str(options.height))

    names = [
        name for name, item in dataset.data_vars.items() if axis in item.dims and name != clock
    ]
    details = [_details(dataset[name]) for name in names]
    labels = [str(name) for name in names]
    chosen = {str(name).casefold() for name in (options.speed, options.u, options.v)}
    windy = {names[at] for at in wind_columns(labels, details)}
    windy |= {name for name in names if str(name).casefold() in chosen}

    def several(name: object) -> list[str]:
        sizes = dataset[name].sizes
        return [str(dim) for dim in sizes if dim not in (axis, "expver") and sizes[dim] > 1]

    open_dims = list(dict.fromkeys(dim for name in names if name in windy for dim in several(name)))
    if open_dims:
        choices = "; ".join(f"{dim}: {listing(_values(dataset, dim))}" for dim in open_dims)
        example = ";".join(f"{dim}={_values(dataset, dim)[0]}" for dim in open_dims)
        raise InputError(
            f"It holds several points ({choices}). Choose one with {option_hint('where', example)}."
        )
    usable = [at for at, name in enumerate(names) if not several(name)]
    columns = [clock, *(names[at] for at in usable)]

    def load(wanted: Sequence[int], most: int | None = None) -> list[pd.Series]:
        return [_series(dataset[columns[at]].isel({axis: slice(most)}), axis) for at in wanted]

    return Table(
        [str(name) for name in columns],
        ["UTC", *(details[at] for at in usable)],
        [],
        load(range(len(columns)), HEAD_ROWS),
        load,
        {"format": "netCDF", "selected": True},
    )


def _details(variable: xr.DataArray) -> str:
    text = [str(variable.attrs.get(key, "")) for key in ("long_name", "standard_name", "units")]
    for level in (variable[name] for name in _LEVELS if name in variable.coords):
        if level.size == 1 and level.attrs.get("units", "m") == "m":
            text.append(f"at {level.item():g} m")
    return " ".join(text).strip()


def _values(dataset: xr.Dataset, dim: str) -> list[str]:
    values = dataset[dim].to_numpy()
    return [f"{value:.7g}" if values.dtype.kind == "f" else str(value) for value in values]


def _select(dataset: xr.Dataset, name: str, wanted: str) -> xr.Dataset:
    keys = dict.fromkeys([*dataset.dims, *dataset.variables])
    axes = [str(key) for key in keys if dataset[key].ndim <= 1]
    axis = next((key for key in axes if canonical(key) == canonical(name)), None)
    if axis is None:
        raise InputError(f"`where` names {name!r}, but its axes are: {listing(dataset.dims)}.")
    values = np.atleast_1d(dataset[axis].to_numpy())
    found = np.flatnonzero(matches(pd.Series(values.astype(str)), axis, wanted))
    if not dataset[axis].dims:
        return dataset
    return dataset.isel({dataset[axis].dims[0]: found[0] if len(found) == 1 else found})


def _series(variable: xr.DataArray, axis: object) -> pd.Series:
    """ERA5 splits one series over `expver`, final data first; take whichever has a value."""
    values = variable.transpose(axis, ...).to_numpy().reshape(variable.sizes[axis], -1)
    return pd.DataFrame(values).bfill(axis=1)[0] if values.shape[1] > 1 else pd.Series(values[:, 0])
