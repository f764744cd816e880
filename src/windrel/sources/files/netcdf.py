"""netCDF: one point of a grid, as a table."""

import io
import re
from collections.abc import Hashable, Sequence
from itertools import islice, product
from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr

from windrel.core import limits
from windrel.core.errors import InputError, Question, listing, warn
from windrel.sources.files import cf
from windrel.sources.files.columns import wind_columns
from windrel.sources.files.headers import a_place
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.selection import canonical, matches
from windrel.sources.files.table import HEAD_ROWS, NoWindError, Table, numbers


def open_netcdf(data: bytes, decode: bool = True) -> xr.Dataset:
    engine = "scipy" if data.startswith(b"CDF") else "h5netcdf"
    return xr.open_dataset(
        io.BytesIO(data),
        engine=engine,
        decode_timedelta=False,
        decode_times=decode,
        mask_and_scale=decode,
    )


def netcdf_table(data: bytes, options: ReadOptions) -> Table:
    dataset = _with_hours_of_its_day(open_netcdf(data, decode=False))
    clocks = [name for name in dataset.variables if cf.is_time(dataset[name])]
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
            "It has no time axis, with units such as 'hours since 2020'. Download or export it "
            "again with the variable `time`."
        )
    clock = clocks[0]
    axis = dataset[clocks[0]].dims[0]
    if dataset.sizes[axis] > limits.ROWS:
        raise InputError(f"It has more than {limits.ROWS:,} times, the limit. Split or thin it.")
    dataset, where = _at_own_depths(dataset, options.where or {})
    dataset, where = _nearest_point(dataset, where)
    for name, wanted in where.items():
        dataset = _select(dataset, name, wanted)
    for level in [str(name) for name in dataset.dims if name in dataset.coords]:
        if options.height and cf.is_height(dataset[level]):
            dataset = _select(dataset, level, str(options.height))

    names = [
        name for name, item in dataset.data_vars.items() if axis in item.dims and name != clock
    ]
    details = [_details(dataset[name]) for name in names]
    labels = [str(name) for name in names]
    chosen = {str(name).casefold() for name in (options.speed, options.u, options.v)}
    windy = {names[at] for at in wind_columns(labels, details)}
    windy |= {name for name in names if str(name).casefold() in chosen}
    windy = windy or set(names)  # A file with no wind may hold waves.

    def several(name: object) -> list[str]:
        sizes = dataset[name].sizes
        return [str(dim) for dim in sizes if dim not in (axis, "expver") and sizes[dim] > 1]

    open_dims = list(dict.fromkeys(dim for name in names if name in windy for dim in several(name)))
    if open_dims:
        choices = "; ".join(f"{dim}: {listing(_values(dataset, dim))}" for dim in open_dims)
        points = product(*(_values(dataset, dim) for dim in open_dims))
        answers = (
            {"where": ";".join(map("{}={}".format, open_dims, point))}
            for point in islice(points, 3)
        )
        raise Question(f"It holds several points ({choices}).", answers)
    usable = [at for at, name in enumerate(names) if not several(name)]
    columns = [clock, *(names[at] for at in usable)]

    stamps = cf.times(dataset[clock])
    # The times are in UTC already, and must not be shifted again.
    if cf.states_an_offset(dataset[clock]) and options.timezone:
        stamps = stamps.dt.tz_localize("UTC")

    def load(wanted: Sequence[int], most: int | None = None) -> list[pd.Series]:
        rows = dataset.isel({axis: slice(most)})
        return [_series(rows, columns[at], axis) if at else stamps[:most] for at in wanted]

    return Table(
        [str(name) for name in columns],
        ["UTC", *(details[at] for at in usable)],
        [],
        load(range(len(columns)), HEAD_ROWS),
        load,
        {"format": "netCDF"} | _origin_facts(dataset),
        selected=True,
    )


def _with_hours_of_its_day(dataset: xr.Dataset) -> xr.Dataset:
    """Give its hours back to a MERRA-2 granule that was cut without `time`.

    It still names its day in the attributes.
    """
    day = dataset.attrs.get("RangeBeginningDate")
    hourly = re.search(r"(tavg|inst)1_", str(dataset.attrs.get("Filename")))
    is_one_day = day and day == dataset.attrs.get("RangeEndingDate")
    if "time" in dataset.variables or dataset.sizes.get("time") != 24:
        return dataset
    if not (hourly and is_one_day):
        return dataset
    first = "00:30" if hourly[1] == "tavg" else "00:00"  # An hourly mean is stamped in its middle.
    units = f"hours since {day} {first}"
    return dataset.assign_coords(time=("time", np.arange(24), {"units": units}))


def _origin_facts(dataset: xr.Dataset) -> dict[str, object]:
    """The place of the one point that is left, and whether its wind is MERRA-2's."""
    facts: dict[str, object] = {}
    degrees = {
        canonical(str(name)): round(float(cf.values(dataset[name]).item()), 5)
        for name, variable in dataset.variables.items()
        if canonical(str(name)) in ("lat", "lon")
        and variable.size == 1
        and variable.dtype.kind in "iuf"
    }
    if len(degrees) == 2 and (place := a_place(degrees["lat"], degrees["lon"])):
        facts["coordinates"] = place
    if re.fullmatch(r"M2[TI]\w{6}", str(dataset.attrs.get("ShortName"))):
        facts |= {"recognised_as": "MERRA-2", "modelled": True}
    return facts


def _details(variable: xr.DataArray) -> str:
    text = [str(variable.attrs.get(key, "")) for key in ("long_name", "standard_name", "units")]
    for level in variable.coords.values():
        if level.size == 1 and cf.is_height(level):
            text.append(f"at {level.item():g} m")
    return " ".join(text).strip()


def _values(dataset: xr.Dataset, dim: str) -> list[str]:
    values = dataset[dim].to_numpy()
    return [f"{value:.7g}" if values.dtype.kind == "f" else str(value) for value in values]


def _at_own_depths(dataset: xr.Dataset, where: dict[str, str]) -> tuple[xr.Dataset, dict[str, str]]:
    """Take the wind and the waves each from its own level of `depth`, as a buoy keeps them."""
    depth = next((dim for dim in dataset.dims if str(dim).lower() == "depth"), None)
    if depth is None:
        return dataset, where
    for name, variable in list(dataset.data_vars.items()):
        if depth not in variable.dims or variable.dtype.kind not in "iuf":
            continue
        values = cf.values(variable.transpose(depth, ...)).reshape(variable.sizes[depth], -1)
        levels = np.flatnonzero(np.isfinite(values).any(axis=1))
        if len(levels) != 1:
            continue
        for each in (name, *str(variable.attrs.get("ancillary_variables", "")).split()):
            if each in dataset and depth in dataset[each].dims:
                dataset[each] = dataset[each].isel({depth: levels[0]}, drop=True)
    if depth not in dataset.dims:
        where = {name: value for name, value in where.items() if name.lower() != "depth"}
    return dataset, where


def _nearest_point(dataset: xr.Dataset, where: dict[str, str]) -> tuple[xr.Dataset, dict[str, str]]:
    """Apply `lat` and `lon` together where they are no axes: on a rotated grid, or of stations."""
    asked = {canonical(name): name for name in where}
    places = {canonical(str(name)): dataset[name] for name in dataset.variables}
    if not {"lat", "lon"} <= asked.keys() & places.keys() or not set(places["lat"].dims) & set(
        places["lon"].dims
    ):
        return dataset, where
    lat, lon = numbers(pd.Series([where[asked["lat"]], where[asked["lon"]]]))
    east = ((places["lon"] - lon + 180) % 360 - 180) * np.cos(np.radians(lat))
    degrees = ((places["lat"] - lat) ** 2 + east**2) ** 0.5
    if not degrees.min() < 2:
        raise InputError(f"`where` finds no point within 2 degrees of {lat:g}, {lon:g}.")
    dataset = dataset.isel(cast(dict[Hashable, Any], degrees.argmin(...)))
    found = ", ".join(f"{dataset[places[key].name].item():.6g}" for key in ("lat", "lon"))
    warn(f"The nearest point to {lat:g}, {lon:g} was read: {found}.")
    return dataset, {
        name: value for name, value in where.items() if canonical(name) not in ("lat", "lon")
    }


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


def _series(dataset: xr.Dataset, name: Hashable, axis: object) -> pd.Series:
    """A variable's values.

    ERA5 splits them over `expver`, so the first that has a value is taken.
    """
    variable = dataset[name].transpose(axis, ...)
    values = cf.values(variable)
    if values.dtype.kind == "f":
        values[cf.is_flagged(dataset, variable).to_numpy()] = np.nan
    values = values.reshape(variable.sizes[axis], -1)
    return pd.DataFrame(values).bfill(axis=1)[0] if values.shape[1] > 1 else pd.Series(values[:, 0])
