"""Colours and names, shared by the figures and the report."""

from typing import Any

from windrel.core.names import MODEL_LABELS

# Okabe and Ito's colours for colour-blind readers, without the yellow that is faint on white.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
# For sites, models and conditions. These differ in lightness too, and so stay apart in grey.
LINE_COLOURS = (
    "#06468c",
    "#e69f00",
    "#d55a30",
    "#000000",
    "#3f9fd0",
    "#1f7a64",
    "#4a1238",
    "#7b3fa0",
)
TURBINE_LABELS = {"producing": "Producing", "no_stop": "No stop yet", "restart": "Restarted"}


def site_look(number: int) -> tuple[str, int]:
    """A colour and one of eight dash styles, which together tell 64 sites apart."""
    turn, place = divmod(number, len(LINE_COLOURS))
    return LINE_COLOURS[place], (place + 3 * turn) % len(LINE_COLOURS)


def window_label(limit: float, duration_h: float) -> str:
    return f"{duration_h:g} h below {limit:g} m/s"


def outlook_labels(limit: float, duration_h: float) -> dict[str, str]:
    return TURBINE_LABELS | {"window": window_label(limit, duration_h)}


def forecaster(outlook: Any) -> str:
    """What a row of an outlook rests on."""
    half = " and the Markov chain in equal parts" if outlook.chain_share else ""
    return f"the {MODEL_LABELS[outlook.model]} model{half}"
