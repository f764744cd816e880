import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from support.data import outside, wind, write_wind
from support.running import analysed, windrel
from windrel import InputError
from windrel.core.errors import collected_warnings
from windrel.sources.curves.reading import read_curve, stated_values

SPEEDS = [4.0, 8.0, 12.0, 22.0]
KW = [50.0, 700.0, 2_000.0, 2_000.0]
W = [1_000 * each for each in KW]
TABLE = pd.DataFrame({"Wind speed (m/s)": SPEEDS, "Power (kW)": KW})


def wasp(density, share):
    points = "".join(
        f'<DataPoint WindSpeed="{v}" PowerOutput="{w * share}"/>'
        for v, w in zip(SPEEDS, W, strict=True)
    )
    cuts = 'LowSpeedCutOut="4" LowSpeedCutIn="4.5" HighSpeedCutIn="20" HighSpeedCutOut="22"'
    return (
        f'<PerformanceTable AirDensity="{density}"><StartStopStrategy {cuts}/>'
        f"<DataTable>{points}</DataTable></PerformanceTable>"
    )


def iec(power, rated, axis="axis", **turbine):
    mode = {"parameters": [{"label": "wind-speed", axis: 0, "values": SPEEDS}], "power": power}
    return json.dumps(
        {"turbine": {"rated_power": rated} | turbine, "power_curves": {"operating_modes": [mode]}}
    )


WTG = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<WindTurbineGenerator><SuggestedHeights>'
    f"<Height>80</Height></SuggestedHeights>{wasp(1.0, 0.8)}{wasp(1.2, 1)}</WindTurbineGenerator>"
)
RULE = {"cut_in": 4, "restart_above": 4.5, "cut_out": 22, "restart_below": 20}
FILES = {
    "wasp": (WTG, RULE | {"hub_height": 80, "air_density": 1.2}),
    "floris": (
        f"hub_height: 90\npower_thrust_table:\n  wind_speed: {SPEEDS}\n  power: {KW}",
        {"hub_height": 90},
    ),
    "windio": (
        "rotor: !include rotor.yaml\nperformance:\n  cutin_wind_speed: 4\n  power_curve:\n"
        f"    power_values: {W}\n    power_wind_speeds: {SPEEDS}",
        {"cut_in": 4},
    ),
    "atlite": (
        "HUB_HEIGHT: 80\nV: [4, 8, 12, 22, 22]\nPOW: [0.05, 0.7, 2, 2, 0]",
        {"cut_out": 22, "hub_height": 80},
    ),
    "iec in W": (iec(W, 2e6, "dimension"), {}),
    "iec in kW": (iec(KW, 2e6), {}),
    "iec all in kW": (iec(KW, 2e3, rotor_diameter=90), {}),
    "iec rated in kW": (iec(W, 2e3), {}),
    "index column": (TABLE.to_csv(), {}),
}


def read(folder, text, rated_kw=None):
    (folder / "curve").write_text(text)
    with collected_warnings():
        return read_curve(folder / "curve", rated_kw)


@pytest.mark.parametrize("form", FILES)
def test_each_format_gives_one_curve_and_what_it_states(tmp_path, form):
    text, stated = FILES[form]
    curve = read(tmp_path, text)
    np.testing.assert_allclose(np.interp(SPEEDS, curve.speed, curve.power_kw), KW)
    assert curve.rated_kw == 2_000 and stated_values(curve) == stated


def test_a_workbook_with_a_title_and_a_first_sheet_of_notes(tmp_path):
    with pd.ExcelWriter(tmp_path / "curve.xlsx") as book:
        pd.DataFrame({"Read me": ["A turbine"]}).to_excel(book, sheet_name="Notes")
        TABLE.to_excel(book, sheet_name="Curve", startrow=3, startcol=2, index=False)
    assert read_curve(tmp_path / "curve.xlsx")[:2] == (SPEEDS, KW)


def test_coefficients_need_a_rotor_and_shares_a_rated_power(tmp_path):
    coefficients = "performance:\n  Cp_curve: {Cp_values: [0.4, 0.5], Cp_wind_speeds: [5, 10]}\n"
    curve = read(tmp_path, coefficients + "rotor_diameter: 100")
    assert curve.rated_kw == pytest.approx(0.5 * 1.225 * np.pi * 50**2 * 0.5)
    assert read(tmp_path, "speed,power\n4,0.1\n12,1", 3_000).power_kw == [300, 3_000]
    for text, message in {
        coefficients: "no `rotor_diameter`",
        "speed,power\n4,0.1\n12,1": "--rated-power",
        "speed,power\n4,0.2\n8,0.45\n20,0.1": "power coefficients",
        "speed,power_kw\n4,900\n8,500\n20,100": "only fall",
    }.items():
        with pytest.raises(InputError, match=message):
            read(tmp_path, text)


def test_xml_entities_are_refused(tmp_path):
    text = WTG.replace("\n", '\n<!DOCTYPE x [<!ENTITY h "80">]>').replace(">80<", ">&h;<")
    with pytest.raises(InputError, match="no DTD"):
        read(tmp_path, text)


def test_a_study_takes_what_it_does_not_give_and_says_so(tmp_path):
    (tmp_path / "V90").write_text(WTG)  # a file, though it is named like a turbine
    speed = wind(500)
    write_wind(tmp_path / "a.csv", speed)
    sites = [{"name": "A", "file": "a.csv", "height": 40}, {"name": "B", "file": "a.csv"}]
    results = analysed(
        tmp_path, sites=sites, analyses=["markov"], turbine={"power_curve": "V90", "cut_in": 3}
    )
    working = results.of("states", ["A"]).query("working")
    assert (working.lower.min(), working.upper.max()) == (3, 22)
    np.testing.assert_allclose(results["sites"]["mean"], speed.mean() * np.array([2**0.143, 1]))
    notes = " ".join(results["notes"].message)
    assert (
        "Taken from V90: a cut-out of 22 m/s, a restart below 20 m/s, a hub height of 80" in notes
    )
    assert "not scaled to the hub at 80 m" in notes


@pytest.mark.parametrize(
    ("name", "facts"),
    [
        ("V80.wtg", {"points": 22, "rated_kw": 2_000, "cut_in": 4, "cut_out": 25}),
        ("floris_nrel_5MW.yaml", {"rated_kw": 5_000, "cut_out": 25, "hub_height": 90}),
        ("windio_15MW.yaml", {"hub_height": 150}),
        ("tm_6mw196.csv", {"cut_out": 22.25}),
        ("tm_bespoke.csv", {"rated_kw": 6_000}),
    ],
)
def test_inspect_describes_real_curves(tmp_path, name, facts):
    path = outside("userfiles", "farms-and-curves", name)
    described = json.loads(windrel(tmp_path, "inspect", str(path), "--json").stdout)
    assert {key: described[key] for key in facts} == pytest.approx(facts)


@settings(
    max_examples=400,
    deadline=None,
    derandomize=True,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    form=st.sampled_from(list(FILES)),
    place=st.floats(0, 1),
    length=st.integers(0, 8),
    new=st.sampled_from(["", "-", "0", "nan", ".inf", "null", "[]", "{", '"', "\n", "x", "1e999"]),
)
def test_a_damaged_file_gives_a_sound_curve_or_a_message(tmp_path, form, place, length, new):
    text, _ = FILES[form]
    at = int(place * len(text))
    try:
        curve = read(tmp_path, text[:at] + new + text[at + length :])
    except InputError:
        return
    assert (np.diff(curve.speed) > 0).all() and np.isfinite(curve.power_kw).all()
    assert min(curve.rated_kw, curve.air_density, *stated_values(curve).values()) > 0


@pytest.mark.parametrize(
    ("heading", "kw"), [("Power (K W)", 900), ("power in watts", 0.9), ("Power megawatt", 9e5)]
)
def test_a_unit_that_is_spelt_out(tmp_path, heading, kw):
    (tmp_path / "curve.csv").write_text(f"speed,{heading}\n3,0\n12,900\n")
    assert read_curve(tmp_path / "curve.csv").rated_kw == pytest.approx(kw)


def curve_in(folder, name, text):
    (folder / name).write_text(text)
    with collected_warnings():
        return read_curve(folder / name)


def test_a_repeated_speed_and_an_empty_cell_are_no_faults(tmp_path):
    twice = "V: [3, 9, 14, 14, 25, 25]\nPOW: [0, 0.1, 0.2001, 0.2, 0.2, 0]"
    assert curve_in(tmp_path, "a.yaml", twice).power_kw == pytest.approx([0, 100, 200, 200, 0])
    blank = "speed,power_kw\n3,0\n6,\n9,100\n12,200"
    assert curve_in(tmp_path, "a.csv", blank)[:2] == ([3, 9, 12], [0, 100, 200])


def test_a_whole_number_is_an_air_density_too(tmp_path):
    speeds = {"label": "wind-speed", "axis": 0, "values": [3, 9, 12]}
    mode = {"parameters": [speeds, {"label": "air-density", "value": 1}], "power": [0, 9e5, 2e6]}
    text = json.dumps({"power_curves": {"operating_modes": [mode]}})
    assert curve_in(tmp_path, "a.json", text).air_density == 1


def test_a_rotors_power_is_held_to_the_rating_in_the_turbines_name(tmp_path):
    table = "{Cp_values: [0.4, 0.48, 0.06], Cp_wind_speeds: [5, 10.6, 21.2]}"  # 15,846 kW at most
    text = f"name: A 15MW turbine\nrotor_diameter: 240\nperformance:\n  Cp_curve: {table}"
    assert curve_in(tmp_path, "a.yaml", text).rated_kw == 15_000
