"""What is known of a site, apart from its series."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

RATED_QUANTILE = 0.999  # This quantile of a turbine's power is taken for its capacity.


class Stated(NamedTuple):
    """What the study says of a site, under the same keys as in a study file's `sites`.

    If the study gives no coordinates, those that the site's file states take their place.
    """

    lat: float | None = None
    lon: float | None = None
    timezone: str | None = None
    kind: str | None = None
    sampling: str | None = None
    surface: str | None = None
    power_unit: str | None = None
    idle_power: float | None = None
    air_density: float | None = None
    stand_in_for: str | None = None
    note: str | None = None


class Correction(NamedTuple):
    """How a corrected reference relates to the site, whose clock is `lag_h` ahead of it."""

    lag_h: float
    clock: str
    stamp_offset_s: float


class Facts(NamedTuple):
    """What the study, the source and the data themselves tell.

    Attributes:
        stated: What the study says.
        clock: That of the stamps, such as "UTC", "local solar time" or "not stated".
        stamp_offset_s: How long after the start of a step the source stamps it.
        sensor_height, height: In metres: that of the measurement, and that of the site's `wind`.
        elevation: That of the ground, in metres, if the source gives it.
        kind, kind_from: "measured" or "modelled", and how that is known.
        reanalysis: "MERRA-2" or "ERA5", if modelled wind is known to come from one of them.
        sampling: "mean", or "spot" if each value is one short reading.
        surface: "land" or "sea".
        kind_is_open, surface_is_open: Whether these were assumed, and may be wrong.
        power_unit: That of the site's `power`: "kW", or "share" of its capacity.
        power_scale: What the source's values were multiplied by for that.
        power_unit_is_open: Whether the source's unit was guessed from the size of the values.
        correction: None unless the site's record is a corrected reference.
        months: Those that are analysed, if not all are. See watched.py.
    """

    stated: Stated
    clock: str
    stamp_offset_s: float = 0
    sensor_height: float | None = None
    height: float | None = None
    elevation: float | None = None
    kind: str = "measured"
    kind_from: str = "an assumption"
    kind_is_open: bool = True
    reanalysis: str | None = None
    sampling: str = "mean"
    surface: str = "land"
    surface_is_open: bool = True
    power_unit: Literal["kW", "share"] = "kW"
    power_scale: float = 1
    power_unit_is_open: bool = False
    correction: Correction | None = None
    months: Sequence[int] = ()

    @property
    def record_offset_s(self) -> float:
        """The `stamp_offset_s` of the site's record."""
        return (self.correction or self).stamp_offset_s
