"""Where a log is, and what the study and the turbine's own data say of it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StatusLog:
    """The keys of a site's `status`, and the names by which the log may know the turbines.

    `own_names` are those of the site's turbine, and `farm` those of all in the same file.
    """

    files: tuple[str, ...]
    column: str | None = None
    turbine: str | None = None
    start: tuple[str, ...] = ()
    end: tuple[str, ...] = ()
    duration: str | None = None
    timezone: str | None = None
    own_names: tuple[str, ...] = ()
    farm: tuple[str, ...] = ()
