"""A site as the study lists it: where its data are, and what the study says of it."""

from dataclasses import dataclass

from windrel.site.facts import Stated
from windrel.sources.origins import Origin


@dataclass(frozen=True)
class Entry:
    """`curve_hub_height` is the height that the power curve's file gives, where that applies."""

    origin: Origin
    stated: Stated
    reference: Origin | None = None
    months: tuple[int, ...] = ()  # that are analysed; with none, all are
    has_curve: bool = False
    curve_hub_height: float | None = None
    remarks: tuple[str, ...] = ()  # from planning, for the site's notes

    def origins(self) -> list[Origin]:
        return [self.origin, self.reference] if self.reference else [self.origin]
