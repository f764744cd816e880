"""Every form of log becomes the same entries, or gets one message that says what to set."""

from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from support.data import outside
from windrel.core.causes import OUTAGES
from windrel.core.errors import InputError, collected_warnings
from windrel.sources.files.logs.entries import read_log
from windrel.sources.files.logs.periods import DataClock
from windrel.sources.files.logs.source import StatusLog
from windrel.sources.files.options import ReadOptions
from windrel.stats.spans import joined

YEAR = DataClock(pd.Timestamp("2020-01-01"), pd.Timestamp("2020-12-31"))
FARM = {"own_names": ("T1",), "farm": ("T1", "T2", "T10")}
FIRST = ("2020-03-02 23:00", "2020-03-03 01:30")
SECOND = ("2020-03-04 06:00", "2020-03-04 06:45")
ISO = [",".join(FIRST), ",".join(SECOND)]


def read(folder, text, causes=None, clock=YEAR, **keys):
    """The entries and the notes. `text` is that of one file, or of several by name."""
    files = text if isinstance(text, dict) else {"log.csv": text}
    for name, lines in files.items():
        (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    log = StatusLog(tuple(str(folder / name) for name in files), **{"own_names": ("T1",)} | keys)
    with collected_warnings() as notes:
        entries = read_log(log, causes or {}, ReadOptions(), clock)
    return entries, " ".join(notes)


def outages(entries):
    spans = entries[entries.cause.isin(OUTAGES) & (entries.end != entries.start)]
    return [
        (f"{row.start:%F %R}", pd.notna(row.end) and f"{row.end:%F %R}")
        for row in spans.itertuples()
    ]


FORMS = {
    "start and end": (["From,To,Why", *(f"{row},outage" for row in ISO)], {}),
    "dates and times apart": (
        [
            "Start date;Start time;End date;End time;Why",
            "02.03.2020;23:00;03.03.2020;01:30;outage",
            "04.03.2020;06:00;04.03.2020;06:45;outage",
        ],
        {"clock": YEAR._replace(date_order="dmy")},
    ),
    "one date and two times": (
        ["Date,From,To,Why", "2020-03-02,23:00,01:30,outage", "2020-03-04,06:00,06:45,outage"],
        {},
    ),
    "dates that the record's period settles": (
        [
            "Start,End,Why",
            "03/02/2020 23:00,03/03/2020 01:30,outage",
            "03/04/2020 06:00,03/04/2020 06:45,outage",
        ],
        {"clock": DataClock(pd.Timestamp("2020-03-01"), pd.Timestamp("2020-03-31"))},
    ),
    "minutes": (
        ["Time,Duration (min),Why", f"{FIRST[0]},150,outage", f"{SECOND[0]},45,outage"],
        {},
    ),
    "a unit in the key": (
        ["Time,Lasted,Why", f"{FIRST[0]},2.5,outage", f"{SECOND[0]},0.75,outage"],
        {"duration": "Lasted (h)"},
    ),
    "a duration as text": (
        ["Time,Duration,Why", f"{FIRST[0]},02:30:00,outage", f"{SECOND[0]},0:45,outage"],
        {},
    ),
    "changes, the latest first": (
        [
            "Time,State",
            f"{SECOND[1]},running",
            f"{SECOND[0]},fault",
            f"{SECOND[0]},running",
            f"{FIRST[1]},running",
            f"{FIRST[0]},fault",
        ],
        {},
    ),
    "serial dates": (
        [
            "Start,End,Why,Who,Where",
            "43892.958333,43893.0625,outage,crew,hub",
            "43894.25,43894.28125,outage,crew,hub",
        ],
        {},
    ),
    "an offset on the starts alone": (
        [
            "Start,End,Why",
            "2020-03-03T00:00:00+01:00,2020-03-03 02:30:00,outage",
            "2020-03-04T07:00:00+01:00,2020-03-04 07:45:00,outage",
        ],
        {},
    ),
    "a zone of its own": (
        [
            "Start,End,Why",
            "2020-03-03 01:00,2020-03-03 03:30,outage",
            "2020-03-04 08:00,2020-03-04 08:45,outage",
        ],
        {"timezone": "Europe/Helsinki"},
    ),
    "a comment of two lines": (
        ["Start,End,Why,Comment", f'{ISO[0]},outage,"Called\nthe crew"', f"{ISO[1]},outage,"],
        {},
    ),
    "named columns": (
        ["Alkoi,Loppui,Syy", *(f"{row},outage" for row in ISO)],
        {"start": ("Alkoi",), "end": ("Loppui",)},
    ),
    "events without ends first": (
        ["Start,End,Why", *["2020-01-01 00:00,-,System OK"] * 600, *(f"{r},outage" for r in ISO)],
        {},
    ),
    "turbines under any heading, and a row for all": (
        [
            "Start,End,Why,Kone",
            f"{ISO[0]},outage,T1",
            f"{ISO[1]},outage,",
            "2020-05-01 00:00,2020-05-02 00:00,outage,T10",
        ],
        FARM,
    ),
    "turbines by their numbers, beside codes": (
        [
            "Code,Start,End,Why,Unit",
            f"2,{ISO[0]},outage,WTG01",
            f"7,{ISO[1]},outage,WTG01",
            "1,2020-05-01 00:00,2020-05-02 00:00,outage,WTG02",
        ],
        FARM,
    ),
    "a file for each turbine": (
        {
            "Status_T10_2020.csv": ["Start,End,Why", "2020-05-01 00:00,2020-05-02 00:00,outage"],
            "Status_T1_2020.csv": ["Start,End,Why", *(f"{row},outage" for row in ISO)],
            "Status_T2_2020.csv": ["Start,End,Why"],
        },
        FARM,
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_entries(tmp_path, form):
    text, keys = FORMS[form]
    assert outages(read(tmp_path, text, **keys)[0]) == [FIRST, SECOND]


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (["Alkoi,Loppui,Syy", f"{ISO[0]},outage"], {}, "'Loppui'.*`status.end`"),
        (
            ["Start,End,Why", f"{ISO[0]},outage"],
            {"end": ("Reset",)},
            "`status.end` asks for 'Reset'",
        ),
        (
            ["Von,Bis,Seen,Why", "2020-03-02 09:00,2020-03-01 09:00,2020-03-05 09:00,outage"],
            {},
            "`status.start`",
        ),
        (
            ["Start,End,Why,Turbine", f"{ISO[0]},outage,A", f"{ISO[1]},outage,B"],
            {},
            "'A', 'B'.*`name`",
        ),
        (["Time,Duration,Why", f"{FIRST[0]},150,outage"], {}, "'Duration' does not say its unit"),
        (["Start,End,Why", "02/03/2020 23:00,03/03/2020 01:30,outage"], {}, "`date_format`"),
        (["Start,End", *ISO], {}, "`status.column`"),
        (["Count,Why", "1,outage", "2,outage"], {}, "time"),
    ],
)
def test_a_log_that_cannot_be_read_names_the_key(tmp_path, text, keys, message):
    with pytest.raises(InputError, match=f"log.csv: .*{message}"):
        read(tmp_path, text, **keys)


def test_rows_that_are_dropped_or_left_open_are_counted(tmp_path):
    rows = [f"{row},outage" for row in ISO * 3]
    rows += [
        "2020-03-09 10:00,2002-03-09 11:00,outage",
        "2020-03-10 10:00,20200-03-10 11:00,outage",
    ]
    rows += ["2020-13-45 10:00,2020-03-11 11:00,outage", "2020-03-12 10:00,,outage"]
    entries, notes = read(tmp_path, ["Start,End,Why", *rows])
    assert outages(entries) == [
        FIRST,
        SECOND,
        ("2020-03-10 10:00", False),
        ("2020-03-12 10:00", False),
    ]
    assert "1 row of the log whose end lies before the start" in notes
    assert "'20200-03-10 11:00' in row 9 of log.csv" in notes
    assert "1 row of the log with no readable start, such as '2020-13-45 10:00' in row 10" in notes


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (["Time,Why", f"{FIRST[0]},outage", f"{SECOND[0]},outage"], "a list of instants"),
        (
            [
                "TimeOn,TimeOff,Why",
                f"{FIRST[0]},,outage",
                f"{SECOND[0]},,running",
                f"{SECOND[1]},,outage",
            ],
            "are instants",
        ),
        (["Start,End,Why"], "has no rows"),
    ],
)
def test_a_list_without_ends_is_no_log_of_changes(tmp_path, text, note):
    entries, notes = read(tmp_path, text)
    assert entries.empty and note in notes


def test_of_the_names_that_match_the_longest_wins(tmp_path):
    names = ["Pitch A: 3.1 deg", "Pitch test", "Pitch lubrication", "Ice (stop)", "Other", "=1+1"]
    categories = [""] * 3 + ["Out of Environmental Specification", "Forced outage", ""]
    rows = [f"{ISO[0]},{name},{kind}" for name, kind in zip(names, categories, strict=True)]
    causes = {"outage": ["pitch*"], "producing": ["Pitch lub*"]}
    entries, notes = read(tmp_path, ["Start,End,Message,Category", *rows], causes)
    assert entries.cause.tolist()[:5] == ["failure", "outage", "producing", "outage", "failure"]
    assert pd.isna(entries.cause[5]) and "not understood" in notes


@pytest.mark.parametrize(
    ("file", "turbine", "hours", "spells"),
    [  # worked out with pandas, each by the rule of its source
        ("enercon_status.csv", "any", 716.556, 229),  # two of its 230 spells touch
        ("edp_vestas_log.csv.gz", "T06", 64.762, 52),
        ("edp_vestas_log.csv.gz", "T09", 78.555, 76),
        ("penmanshiel_status_excerpt.csv", "any", 90.759, 2),
        ("enercon_warnings.csv", "any", 0, 0),
        ("edp_failures.csv", "T06", 0, 0),
        ("hill_of_towie_alarms_excerpt.csv", "2304525", 0, 0),
    ],
)
def test_real_logs_need_no_keys(file, turbine, hours, spells):
    log = StatusLog((str(outside("userfiles", "logs", file)),), own_names=(turbine,))
    with collected_warnings():
        entries = read_log(log, {}, ReadOptions(), YEAR)
    stops = joined(entries[entries.cause.isin(OUTAGES) & (entries.end > entries.start)])
    assert (stops.end - stops.start).sum() / pd.Timedelta("1h") == pytest.approx(hours, abs=1e-3)
    assert len(stops) == spells


CELL = st.sampled_from(
    ["2020-01-01 01:05", "02.01.2020 03:00", "9999-12-31 00:00", "-", "", "Forced outage", "7", "x"]
)


@settings(
    max_examples=100,
    deadline=None,
    derandomize=True,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.lists(st.lists(CELL, min_size=2, max_size=4), max_size=4))
@pytest.mark.slow(one_process=True)
def test_odd_rows_spoil_no_sound_entry(tmp_path, odd_rows):
    sound = [f"{ISO[0]},Forced outage"] * 6
    with suppress(InputError):
        entries, _ = read(tmp_path, ["start,end,why", *sound, *map(",".join, odd_rows)])
        assert FIRST in outages(entries)
