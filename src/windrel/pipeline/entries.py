"""A site as the study lists it: where its data are, and what the study says of it."""

from dataclasses import dataclass

from windrel.site.facts import Stated
from windrel.sources.origins import Origin


@dataclass(frozen=True)
class Entry:
    """All that is needed to read one site.

    `curve_hub_height` is the hub height that the power curve's file gives, if it applies to this
    site.
    """

    origin: Origin
    stated: Stated
    reference: Origin | None = None
    months: tuple[int, ...] = ()  # The months to analyse. With none, all are analysed.
    has_curve: bool = False
    curve_hub_height: float | None = None
    remarks: tuple[str, ...] = ()  # Warnings from the planning, which join the site's notes.

    def origins(self) -> list[Origin]:
        return [self.origin, self.reference] if self.reference else [self.origin]
