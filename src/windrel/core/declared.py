"""What a file or a download says of its own data."""

from collections.abc import Sequence
from typing import NamedTuple


class Declared(NamedTuple):
    """None means that the source does not say.

    Attributes:
        clock: That of the stamps, such as "UTC" or "local solar time".
        stamps_end_step: Whether each stamp is the end of its step.
        date_order: As in "dmy", if the dates do not start with the year.
        height, elevation: In metres: the sensor's above the ground, and the ground's.
        coordinates: The latitude and the longitude, in degrees.
        turbine: The name of the turbine that the data are of.
        credit, recognised_as: Whom the source credits, and the name of its format.
        modelled: Whether the wind comes from a weather model.
        sampling: "mean" or "spot".
        ten_minute_roughness: That of the finer values, if the speeds are their means.
        has_waves: Whether it also holds wave heights, and so lies at sea.
        power_column, power_unit, power_step_h: The power's heading, its unit and its own step.
        n_discarded: The number of speeds that were dropped as false.
    """

    clock: str = "not stated"
    stamps_end_step: bool = False
    date_order: str | None = None
    height: float | None = None
    elevation: float | None = None
    coordinates: Sequence[float] | None = None
    turbine: str | None = None
    credit: str = ""
    recognised_as: str = ""
    modelled: bool | None = None
    sampling: str | None = None
    ten_minute_roughness: float | None = None
    has_waves: bool = False
    power_column: str = ""
    power_unit: str | None = None
    power_step_h: float | None = None
    n_discarded: int = 0
