"""Any input gives a result or an InputError."""

import os
from contextlib import suppress
from datetime import datetime

import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from windrel import read_series
from windrel.core.errors import InputError
from windrel.study.loading import load_study

FUZZ = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("FUZZ_EXAMPLES", "100")),
    suppress_health_check=list(HealthCheck),
)
ODD = st.text(max_size=6) | st.sampled_from(
    [
        "",
        "nan",
        "-1",
        "1e400",
        "0",
        "99999999999",
        "24:00",
        "2020-02-30",
        '"',
        "1,5",
        "²",
        "٣",
        "\0",
        "inf",
    ]
)
NUMBER = st.integers(-3, 2_500).map(str) | st.floats(0, 30).map("{:.1f}".format)
PATTERNS = [
    "%F %T",
    "%d/%m/%Y %H:%M",
    "%Y%m%d%H",
    "%F",
    "%d %b %y %I:%M %p",
    "%FT%R+02:00",
    "%H:%M",
    "%j",
    "%Y",
]
STAMP = st.builds(
    datetime.strftime,
    st.datetimes() | st.datetimes(datetime(2020, 1, 1), datetime(2020, 1, 3)),
    st.sampled_from(PATTERNS),
)
NAMES = [
    "time",
    "date",
    "year",
    "month",
    "day",
    "doy",
    "hour",
    "speed",
    "ws_80m",
    "u10",
    "v10",
    "value",
    "element",
    "REPORT_TYPE",
    "WND",
    "lat",
    "km/h",
    "",
]
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "speed": st.sampled_from(["2", "speed"]),
        "time": st.sampled_from(["1", "1,2", "1,2,3"]),
        "repeated": st.just("mean"),
        "resample": st.just("1h"),
        "timezone": st.just("Europe/Berlin"),
        "date_format": st.sampled_from(["day-first", "%Y%m%d", "%d %d"]),
        "where": st.just("lat=1"),
    },
)


def survives(path, content, **options):
    path.write_bytes(content)
    with suppress(InputError):
        speed = read_series(path, **options)
        assert speed.index.is_monotonic_increasing and 0 <= speed.min() <= speed.max() <= 50


@FUZZ
@given(
    st.data(),
    st.lists(st.sampled_from(NAMES), min_size=1, max_size=5),
    st.sampled_from(",;\t |"),
    OPTIONS,
)
def test_tables(tmp_path, data, names, delimiter, options):
    kinds = [STAMP if name in ("time", "date") else NUMBER for name in names]
    rows = data.draw(
        st.lists(st.tuples(*(st.one_of(kind, kind, kind, ODD) for kind in kinds)), max_size=8)
    )
    survives(
        tmp_path / "a", "\n".join(delimiter.join(row) for row in (names, *rows)).encode(), **options
    )


@FUZZ
@given(st.lists(st.one_of(STAMP, STAMP, NUMBER, ODD), min_size=1, max_size=8), OPTIONS)
def test_times(tmp_path, stamps, options):
    survives(
        tmp_path / "a",
        "".join(["time;speed\n", *(f"{stamp};5\n" for stamp in stamps)]).encode(),
        **options,
    )


@FUZZ
@given(
    st.sampled_from(
        [
            b"",
            b"\x1f\x8b",
            b"PK\x03\x04",
            b"PAR1",
            b"CDF\x01",
            b"\x89HDF",
            b"\xff\xfe",
            b'{"hourly":',
            b"LOCATION,\nDATA PERIODS,\n",
        ]
    ),
    st.binary(max_size=60),
)
def test_bytes(tmp_path, start, rest):
    survives(tmp_path / "a", start + rest)


KEYS = st.sampled_from(
    [
        "sites",
        "lat",
        "lon",
        "name",
        "file",
        "turbine",
        "cut_in",
        "period",
        "end",
        "states",
        "edges",
        "planning",
        "limits",
        "jobs",
        "hours",
        "analyses",
        "power_curve",
        "reference",
        "where",
        "plots",
        "kind",
        "source",
        "<<",
    ]
)
VALUES = st.recursive(
    NUMBER | ODD | STAMP | st.none(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=6,
)


@FUZZ
@given(st.dictionaries(KEYS, VALUES, max_size=3), st.text("{}[]:,-&*'\n a1", max_size=8))
def test_study_files(tmp_path, content, tail):
    text = yaml.safe_dump({"sites": [{"lat": 1, "lon": 2}]} | content)
    for each in (text, text + tail):
        (tmp_path / "study.yaml").write_text(each)
        with suppress(InputError):
            assert load_study(tmp_path / "study.yaml").sites
