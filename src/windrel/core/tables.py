"""How a result table is declared. Its Parquet schema and its reference entry are made from this."""

from typing import Any, NamedTuple

FORMAT_VERSION = 1


class TableSpec(NamedTuple):
    """The columns that identify a row, the other columns, and what a reader should know.

    A column is written as `name` for a float, or as `name:type` for int, bool, text or time.
    """

    keys: str
    values: str
    about: str

    def columns(self) -> dict[str, str]:
        pairs = (column.partition(":") for column in f"{self.keys} {self.values}".split())
        return {name: kind or "float" for name, _, kind in pairs}

    def arranged(self, rows: Any) -> Any:
        """One site's DataFrame with the declared columns in their order, and without `site`."""
        columns = [name for name in self.columns() if name != "site"]
        return rows.reindex(columns=columns).reset_index(drop=True)


NOTES = TableSpec(
    "site:text step:text",
    "level:text message:text grave:bool",
    "`level` is warning, declined (the data cannot support this step, or were set aside) or "
    "failed (bad data). A `grave` note says that numbers are missing or may be far off.",
)
# Programs rely on the values of `step`, so these analyses keep another name there.
NOTES_STEP = {"record": "read", "status": "account", "semi_markov": "fit"}
PUBLISHED = TableSpec(
    "paper:text item:text site:text quantity:text",
    "published computed tolerance verdict:text source:text note:text by_holding what:text "
    "computed_at:text",
    "A paper's printed numbers beside ours: agrees, differs, not comparable or not computed. "
    "`what` is the `quantity` in words. Where the paper leaves its generator in doubt, "
    "`by_holding` is our number by the other candidate. `site` is the paper's, and `computed_at` "
    "the study's own, which may be a stand-in.",
)
SERIES = TableSpec(
    "site:text time:time",
    "speed state:int",
    "The record after cleaning, in m/s, with the state of each step. A gap is a row of nulls. "
    "`time` follows the site's `clock`. This table is made only when a target or a rule of your "
    "own asks for it, and is then kept up to date until you delete it.",
)
# An extract could have these names before windrel had tables of them, and it still may.
LATER_TABLES = ("series", "logged_causes", "differences", "sensitivity", "memories", "initial_laws")
