"""A job: how long it takes, and the weather and the hours that it needs."""

import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from windrel.core.fields import Number, Numbers, Positive, Strict


def _clock_hours(value: Any) -> Any:
    found = re.fullmatch(r"(\d\d?):([0-5]\d)", str(value))
    return int(found[1]) + int(found[2]) / 60 if found else value


class JobSpec(Strict):
    name: str = Field(min_length=1, max_length=200, description="Any text.")
    duration_h: Positive = Field(le=5_000, description="The hours of work that it takes.")
    max_wind: Positive | None = Field(None, description="It needs less wind than this, in m/s.")
    max_wave: Positive | None = Field(
        None, description="And a lower significant wave height than this, in m."
    )
    hours: (
        Annotated[
            list[Annotated[Number, BeforeValidator(_clock_hours), Field(ge=0, le=24)]], Numbers
        ]
        | None
    ) = Field(
        None,
        min_length=2,
        max_length=2,
        description="Work begins and ends at these hours of the site's local clock.",
    )
    height: Annotated[Positive, Field(le=5_000)] | None = Field(
        None,
        description="The height in metres at which `max_wind` applies; by default the hub's, or "
        "else the record's.",
    )
    pause: bool = Field(False, description="Whether it may stop for the weather and go on later.")

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if not (self.max_wind or self.max_wave):
            raise ValueError("a job needs `max_wind`, `max_wave` or both")
        if self.hours and self.hours[0] == self.hours[1]:
            raise ValueError(
                "`hours` must differ, as in [7, 19]; leave it out for work round the clock"
            )
        return self
