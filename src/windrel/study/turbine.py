"""The settings of the turbine."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from windrel.core.fields import (
    Number,
    Positive,
    Strict,
)

CURVE_FILES = (".csv", ".tsv", ".txt", ".json", ".wtg", ".yaml", ".yml", ".xlsx")


class PowerCurve(Strict):
    file: str | None = Field(
        None,
        description="A CSV or workbook of speed (m/s) and power (kW, W or MW), IEC 61400 "
        "JSON, a WAsP .wtg, or the YAML of FLORIS, windIO or atlite.",
    )
    name: str | None = Field(None, description="A turbine in windpowerlib, such as V90/2000.")
    rated_speed: Positive | None = Field(None, description="m/s, for a cubic rise from cut-in.")
    rated_power_kw: Positive | None = Field(
        None, description="Goes with `rated_speed`, or with a `file` of shares from 0 to 1."
    )

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        ways = ({"file"}, {"file", "rated_power_kw"}, {"name"}, {"rated_speed", "rated_power_kw"})
        if set(self.model_dump(exclude_none=True)) not in ways:
            raise ValueError("give a `file`, a `name`, or `rated_speed` with `rated_power_kw`")
        return self


def _file_or_name(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return {"file" if value.lower().endswith(CURVE_FILES) else "name": value}


class Turbine(Strict):
    cut_in: Number = Field(3, ge=0, description="The turbine works from this speed, in m/s.")
    cut_out: Positive | None = Field(25, description="It stops from this speed on; null for never.")
    restart_above: Positive | None = Field(
        None, description="After a calm it waits for this speed; by default `cut_in`."
    )
    restart_below: Positive | None = Field(
        None, description="After a storm it waits for less than this; by default `cut_out`."
    )
    hub_height: Positive | None = Field(None, description="Scale speeds to this height in metres.")
    shear: Number = Field(0.143, ge=-1, le=1, description="The exponent of that power law.")
    power_curve: (
        Annotated[
            PowerCurve, BeforeValidator(_file_or_name, json_schema_input_type=PowerCurve | str)
        ]
        | None
    ) = Field(None, description="For `energy`: a file's path, a turbine's name, or the keys below.")
