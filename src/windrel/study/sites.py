"""The settings of one site."""

import re
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from windrel.core.causes import Cause
from windrel.core.fields import (
    AnyCase,
    Latitude,
    Longitude,
    Number,
    OneOrMany,
    Positive,
    Strict,
)
from windrel.sources.files.options import ReadOptions, TimeZone
from windrel.sources.files.units import PowerUnit
from windrel.sources.grid import cells_in
from windrel.study.period import Period

_ALSO_FOR_DOWNLOADS = {"resample", "timezone"}
_TimeColumns = Annotated[list[str], OneOrMany, Field(min_length=1, max_length=2)]


class _Place(Strict):
    lat: Latitude | None = Field(None, description="Degrees north, -90 to 90.")
    lon: Longitude | None = Field(None, description="Degrees east, -180 to 360.")
    file: Annotated[list[str], OneOrMany, Field(min_length=1)] | None = Field(
        None,
        description="A file, folder, glob or list of files. Without it the site is downloaded.",
    )


class Reference(ReadOptions, _Place):
    """Where a record is, and how to read it."""

    @model_validator(mode="after")
    def _has_data(self) -> Self:
        if (self.lat is None) != (self.lon is None) or (self.lat is None and not self.file):
            raise ValueError("a site needs a `file`, or both `lat` and `lon`")
        idle = {key for key in ReadOptions.model_fields if getattr(self, key) is not None}
        if not self.file and idle - _ALSO_FOR_DOWNLOADS:
            raise ValueError(
                f"`{min(idle - _ALSO_FOR_DOWNLOADS)}` applies only to a site with a `file`"
            )
        return self


def file_or_point(value: Any) -> Any:
    point = re.fullmatch(r"\s*([-+\d.]+)\s*[,; ]\s*([-+\d.]+)\s*", str(value))
    if point:
        return {"lat": point[1], "lon": point[2]}
    if isinstance(value, str):
        return {"file": value}
    return value


class _Named(Strict):
    name: str = Field(
        "", max_length=200, description="Any text; by default the file's stem or the coordinates."
    )


class Status(Strict):
    """Where the turbine's status is: in a column of its data, or in a log."""

    column: str | None = Field(
        None, description="The status's column. In a log it is found by its values."
    )
    file: Annotated[list[str], OneOrMany] | None = Field(
        None,
        description="A log with a start and an end on each row, or a start and a duration, or "
        "one row for each change of status.",
    )
    turbine: str | None = Field(None, description="The log's column of turbines, unless found.")
    start: _TimeColumns | None = Field(
        None, description="The log's column of starts, or its date and its time, unless found."
    )
    end: _TimeColumns | None = Field(None, description="The same for the ends.")
    duration: str | None = Field(
        None, description="The log's column of durations, with its unit as in `Lasted (min)`."
    )
    timezone: TimeZone | None = Field(
        None, description="The log's zone; by default the start's own offset, or else the site's."
    )
    causes: dict[Cause, Annotated[list[str], OneOrMany]] = Field(
        {},
        description="Your own names or codes, listed under outage, curtailed, derated, low_wind, "
        "storm, no_data or producing. `*` stands for any text, and of the names that match, the "
        "longest wins. The categories of IEC 61400-26-1 need no listing.",
    )

    @model_validator(mode="after")
    def _is_somewhere(self) -> Self:
        if not (self.column or self.file):
            raise ValueError("give a `column`, or the `file` of a log")
        for key in ("turbine", "start", "end", "duration", "timezone"):
            if getattr(self, key) and not self.file:
                raise ValueError(f"`{key}` applies only to the `file` of a log")
        return self


def file_or_column(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    is_file = re.search(r"(?i)\.(csv|tsv|txt|xlsx|parquet|zip|gz)$", value)
    return {"file" if is_file else "column": value}


def _power_unit(value: Any) -> Any:
    spellings = {unit.lower(): unit for unit in get_args(PowerUnit)} | {"%": "percent"}
    return spellings.get(str(value).strip().lower(), value)


class SiteSpec(Reference, _Named):
    period: Period | None = Field(None, description="Its keys take the place of the study's.")
    each: str | None = Field(
        None, description="Make one site for each value of this column, and add their fleet."
    )
    power: str | None = Field(
        None,
        description="The column of the turbine's own power, in any of the site's files. With no "
        "wind beside it, the site gets its droughts alone.",
    )
    power_unit: Annotated[PowerUnit, BeforeValidator(_power_unit)] | None = Field(
        None,
        description="W, kW or MW; kWh or MWh made in each step; or share or percent of capacity. "
        "By default told from the column's heading or its size.",
    )
    idle_power: Number | None = Field(
        None,
        description="At or below this power the turbine stands, in the column's unit; by default "
        "found from the power in calms.",
    )
    status: (
        Annotated[Status, BeforeValidator(file_or_column, json_schema_input_type=Status | str)]
        | None
    ) = Field(None, description="What the turbine logged, so that causes are known, not guessed.")
    air_density: Annotated[Number, Field(ge=0.5, le=1.6)] | None = Field(
        None, description="The site's mean air density in kg/m3, to correct the power curve."
    )
    waves: str | None = Field(
        None, description="The column of significant wave height in metres, unless it is found."
    )
    reference: (
        Annotated[Reference, BeforeValidator(file_or_point, json_schema_input_type=Reference | str)]
        | None
    ) = Field(
        None, description="A long record, by `file` or by `lat` and `lon`, to correct this one to."
    )
    kind: Annotated[Literal["measured", "modelled"], AnyCase] | None = Field(
        None, description="How the wind was got; by default told from its source or spectrum."
    )
    sampling: Annotated[Literal["mean", "spot"], AnyCase] | None = Field(
        None,
        description="spot if each value is one short reading, as airports give; by default told "
        "from the format or the spectrum.",
    )
    surface: Annotated[Literal["land", "sea"], AnyCase] | None = Field(
        None, description="For restoring modelled wind; by default from the coordinates."
    )
    capacity_mw: Positive | None = Field(
        None, description="The site's weight in a fleet; by default all weigh the same."
    )
    note: str | None = Field(None, description="A remark shown beside the site's results.")
    stand_in_for: str | None = Field(
        None, description="The record that `file` merely stands in for; results are marked so."
    )

    @model_validator(mode="before")
    @classmethod
    def _named(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get("name"):
            return given
        file = given.get("file")
        file = file[0] if isinstance(file, list) and file else file
        stem = str(file).replace("\\", "/").rstrip("/").rpartition("/")[2].partition(".")[0]
        return given | {"name": stem if file else f"{given.get('lat')}, {given.get('lon')}"}

    @model_validator(mode="after")
    def _needs_a_file(self) -> Self:
        for key in ("each", "power", "waves", "reference"):
            if getattr(self, key) and not self.file:
                raise ValueError(f"`{key}` applies only to a site with a `file`")
        for key in ("idle_power", "power_unit", "status"):
            if getattr(self, key) is not None and not self.power:
                raise ValueError(f"`{key}` applies only to a site with `power`")
        return self

    def files(self) -> list[str]:
        """Its own files, and those of its reference and its log."""
        return [
            file for part in (self, self.reference, self.status) if part for file in part.file or ()
        ]


class Box(Strict):
    south: Latitude = Field(description="Degrees north.")
    north: Latitude = Field(description="Degrees north.")
    west: Longitude = Field(description="Degrees east. The box runs east from here.")
    east: Longitude = Field(description="Degrees east; below `west` across the dateline.")

    def sites(self) -> list[dict[str, Any]]:
        cells = cells_in(self.south, self.north, self.west, self.east)
        return [{"name": cell.label, "lat": cell.lat, "lon": cell.lon} for cell in cells]
