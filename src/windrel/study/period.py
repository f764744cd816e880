"""The part of a record that is analysed."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from windrel.core.fields import Day, Distinct, OneOrMany, Strict


def _month(value: Any) -> Any:
    if isinstance(value, bool) or str(value).strip().lstrip("0") not in map(str, range(1, 13)):
        raise ValueError("must be a month from 1 to 12")
    return int(value)


Month = Annotated[int, BeforeValidator(_month)]


class Period(Strict):
    start: Day | None = Field(None, description="The first day.")
    end: Day | None = Field(None, description="The last day, included.")
    months: Annotated[list[Month], OneOrMany, Distinct, Field(min_length=1)] | None = Field(
        None, description="Only these months, from 1 to 12. The others count for nothing."
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError("`start` must not be after `end`")
        return self

    def with_keys_of(self, own: "Period | None") -> "Period":
        """Each key that a site's `own` period sets takes the place of the study's."""
        return self.model_copy(update=own.model_dump(exclude_none=True)) if own else self
