from datetime import date

import pytest

from support.data import wind, write_wind
from support.running import windrel
from windrel import InputError, WindrelWarning
from windrel.core.storage import slug
from windrel.pipeline.batches import make_batches
from windrel.pipeline.run import Run
from windrel.study.loading import load_study, shipped_studies
from windrel.study.settings import Study
from windrel.study.yaml_text import dump_yaml, parse_yaml

SITE = "sites: [{name: A, lat: 1, lon: 2}]\n"


@pytest.fixture
def load(tmp_path):
    def run(text, encoding="utf-8"):
        (tmp_path / "study.yaml").write_text(text, encoding=encoding)
        return load_study(tmp_path / "study.yaml")

    return run


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            SITE + "turbine: {cutin: 3}",
            r"`turbine.cutin` is not a setting. Did you mean `cut_in`\?.*cut_out",
        ),
        (
            SITE + "markov: {generator: em}",
            "`markov.generator` must be 'mle', 'log', 'projection' or 'holding', not 'em'",
        ),
        (SITE + "analyses: [markov, skil]", r"`analyses\[1\]` must be .*'skill'"),
        (SITE + "source: era5", "`source` must be 'merra2' or 'power'"),
        (
            SITE + "semi_markov: {memory: -1}",
            "`semi_markov.memory` must be auto, or a whole number from 0 to 30",
        ),
        (SITE + "semi_markov: {trajectories: 1000000000}", "`semi_markov.trajectories`.*100000"),
        (SITE + "markov: {step_h: 1e-9}", "`horizon_h` must be 1 to 20,000 times"),
        (SITE + "turbine: {cut_in: 30}", r"cut_out \(25\) must be above cut_in"),
        (SITE + "turbine: {cut_in: .nan}", "`turbine.cut_in` must be"),
        (SITE + "states: {width: 1, edges: [0, 1]}", "not both"),
        (
            SITE + "period: {start: 01/02/2020}",
            "`period.start`: 01/02/2020 may be 2020-01-02 or 2020-02-01",
        ),
        (SITE + "period: {start: 2021-01-01, end: 2020-01-01}", "must not be after"),
        (SITE + "seed: 1\nseed: 2", "set twice, again at line 3"),
        (SITE + "turbine: 3", "`turbine` must be a mapping with keys among: cut_in"),
        (SITE + "plots: [{name: ../x, kind: map}]", r"`plots\[0\].name`"),
        (SITE + "analyses: markov\nplots: [{name: x, kind: skill}]", "`analyses` needs skill"),
        ("sites: [{name: A, lat: 91, lon: 0}]", r"`sites\[0\].lat` must be from -90 to 90"),
        ("sites: [{name: A, lat: 1}]", "both `lat` and `lon`"),
        ("sites: [{lat: 1, lon: 2, speed: ws}]", "`speed` applies only to a site with a `file`"),
        ("sites: [{name: A, file: nowhere.csv}]", "Site 'A': No file was found"),
        ("sites: [{name: A, lat: 1, lon: 2}, {name: A, lat: 3, lon: 4}]", "2 sites are named 'A'"),
        ("sites: {south: 1, north: 2, west: 3}", "bounding box.*`east` is required"),
        ("sites: missing.csv", "missing.csv: It cannot be opened"),
        ("sites: [\n", "not valid YAML at line"),
        ("sites: &a [*a]", "aliases"),
        ("", "`sites` is required"),
        ("just words", "must be a mapping"),
    ],
)
def test_an_error_names_the_key_and_what_it_accepts(load, text, message):
    with pytest.raises(InputError, match=f"^study.yaml: .*{message}"):
        load(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_file_is_read_as_people_type_it(load, encoding):
    text = (
        "Sites:\r\n\t- {Name: NO, Lat: 53,085, lon: -1,5}\r\n"
        "\t- {name: 007 Buddusò, lat: 1, lon: 2}\r\n"
        "SOURCE: POWER\r\nTurbine:\r\n  Cut-In: 3,5\r\n  cut_out:\r\n"
        "period: {start: 2016-01-01}\r\nmarkov:\r\n"
    )
    study = load(text, encoding)
    assert [(site.name, site.lat, site.lon) for site in study.sites] == [
        ("NO", 53.085, -1.5),
        ("007 Buddusò", 1, 2),
    ]
    assert (study.source, study.turbine.cut_in, study.turbine.cut_out) == ("power", 3.5, None)
    assert study.period.start == date(2016, 1, 1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_site_sheet_from_a_spreadsheet(load, tmp_path, encoding):
    write_wind(tmp_path / "mast.csv", wind(9))
    sheet = "Our sites;;;\r\n\r\n Site ;LATITUDE;Lon;File\r\n"
    sheet += '"Île; ""Nord""";48,5;-4,25;\r\n;;;\r\nNA;;;mast.csv\r\n'
    (tmp_path / "sites.csv").write_text(sheet, encoding=encoding, newline="")
    first, second = load("sites: sites.csv").sites
    assert (first.name, first.lat, first.lon) == ('Île; "Nord"', 48.5, -4.25)
    assert (second.name, second.file) == ("NA", [str(tmp_path / "mast.csv")])
    (tmp_path / "sites.csv").write_text("name,lat,lon\nA,1,2\nB,48,5,4,25\n")
    with pytest.raises(InputError, match="Line 3 has a value under no heading"):
        load("sites: sites.csv")


def test_a_bounding_box_is_every_cell_in_it(load):
    study = load("sites: {south: 53.9, north: 54.6, west: -0.7, east: 0.1}")
    assert [(site.lat, site.lon) for site in study.sites] == [
        (54, -0.625),
        (54, 0),
        (54.5, -0.625),
        (54.5, 0),
    ]


def test_the_template_is_a_valid_study_with_or_without_its_comments(load, tmp_path):
    windrel(tmp_path, "init", "new")
    text = (tmp_path / "new.yaml").read_text()
    opened = "\n".join(
        line.replace("# ", "", 1)
        if line.lstrip().startswith("# ") and "file:" not in line
        else line
        for line in text.splitlines()[3:]
    )
    assert load(text).turbine.hub_height is None
    assert load(opened).turbine.hub_height == 100
    assert load(opened).semi_markov == load(text).semi_markov
    assert "exists already" in windrel(tmp_path, "init", "new.yaml", status=2).stderr


def test_the_configuration_refuses_unknown_keys_and_studies():
    with pytest.raises(InputError, match="Did you mean `studies`"):
        Run({"study": "x"})
    with pytest.raises(InputError, match=r"no study 'x'.*sample-mast"):
        Run({"studies": "x"})


def test_slugs_are_safe_and_distinct():
    names = ["../a", "a", "A", "a/", "風", "..", "$(a)"]
    assert len({slug(name) for name in names}) == len(names)
    assert all(slug(name).replace("-", "").isalnum() and slug(name).isascii() for name in names)


def test_earlier_batches_survive_new_sites_and_a_second_planning():
    def study(numbers):
        return Study(
            sites=[{"name": f"s{n}", "lat": 0, "lon": 0} for n in numbers], analyses=["markov"]
        )

    def ledger(batches):
        return {name: [site.name for site in sites] for name, sites in batches.items()}

    first = make_batches(study(range(1_000)), {})
    assert [len(sites) for sites in first.values()] == [250] * 4
    assert make_batches(study(range(1_000)), dict(list(ledger(first).items())[1:3])) == first
    grown = make_batches(study([5_000, *range(1_000)]), ledger(first))
    assert grown.keys() - first.keys() == {slug("s5000")} and len(grown) == 5
    assert len(make_batches(study(range(1, 1_000)), ledger(first)).keys() & first.keys()) == 3


@pytest.mark.parametrize("name", shipped_studies())
def test_the_resolved_settings_are_a_study_file_again(name, tmp_path):
    plan = Run({"studies": name, "results": str(tmp_path)}).plans[name]
    (tmp_path / "settings.yaml").write_text(dump_yaml(plan.resolved), "utf-8")
    assert load_study(tmp_path / "settings.yaml") == plan.study


@pytest.mark.parametrize("text", ["None", "none", "null", "~", "NO", "007", "1e3", "a: b"])
def test_text_that_looks_like_a_value_stays_text(text):
    site = {"name": text, "note": text, "where": {"status": text}, "height": None}
    assert parse_yaml(dump_yaml({"sites": [site]})) == {"sites": [site]}


def test_only_a_site_can_be_called_null(load):
    curve = "turbine: {power_curve: {name: null, rated_speed: 12, rated_power_kw: 5}}"
    study = load(SITE.replace("name: A", "name: null") + curve)
    assert (study.sites[0].name, study.turbine.power_curve.name) == ("null", None)


def test_a_sheets_other_columns_are_ignored_aloud_but_a_typo_is_refused(load, tmp_path):
    (tmp_path / "sites.csv").write_text("name,country,lat,long\nA,Chile,-28.9,-71.4\n")
    with pytest.warns(WindrelWarning, match="ignored: country"):
        assert load("sites: sites.csv").sites[0].lon == -71.4
    (tmp_path / "sites.csv").write_text("name,lat,lon,resampel\nA,1,2,1d\n")
    with pytest.raises(InputError, match="Did you mean `resample`"):
        load("sites: sites.csv")


def test_pasted_no_break_spaces(load):
    assert load("sites:\n  -\u00a0lat:\u00a01.5\n    lon: 2\n").sites[0].lat == 1.5


def test_large_batches_are_not_kept_for_heavy_analyses():
    sites = [{"lat": 0, "lon": number / 10} for number in range(500)]
    light = make_batches(Study(sites=sites, analyses=["markov"]), {})
    ledger = {name: [site.name for site in members] for name, members in light.items()}
    assert {len(batch) for batch in light.values()} == {250}
    assert {len(batch) for batch in make_batches(Study(sites=sites), ledger).values()} == {10}


def study_of(tmp_path, text):
    (tmp_path / "study.yaml").write_text(text, "utf-8")
    return load_study(tmp_path / "study.yaml")


@pytest.mark.parametrize(
    "text",
    [
        "turbine: {power_curve: {rated_speed: 12, rated_power_kw: 2,400}}",
        "turbine:\n  hub_height: 1,200",
        "planning:\n  limits: 10,12",
        "planning: {durations_h: 6,12}",
    ],
)
def test_a_comma_is_never_guessed_at(tmp_path, text):
    with pytest.raises(InputError, match=r"may be .*; write"):
        study_of(tmp_path, SITE + text)


@pytest.mark.parametrize(
    "day", ["25/04/2020", "25.04.2020", "25 Apr 2020", "4/25/2020", "April 25th, 2020"]
)
def test_what_can_mean_only_one_thing_is_read(tmp_path, day):
    study = study_of(
        tmp_path,
        f"{SITE}period:\n  end: {day}\nplanning:\n  limits: 10, 12,5\n  durations_h: 6,12,24",
    )
    assert (str(study.period.end), study.planning.limits, study.planning.durations_h) == (
        "2020-04-25",
        [10, 12.5],
        [6, 12, 24],
    )


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Ульяновск Адыгея", "cp1251"),
        ("酒泉风电场 达坂城", "gbk"),
        ("郡山布引高原 青山高原", "cp932"),
        ("태기산 강원풍력", "cp949"),
        ("Île Müritz", "cp1252"),
    ],
)
def test_a_sheets_code_page_its_units_and_its_total(tmp_path, names, encoding):
    rows = ["name,lat,lon", ",deg N,deg E", *(f"{name},1,2" for name in names.split()), "Total,2,4"]
    (tmp_path / "sites.csv").write_text("\n".join(rows), encoding)
    with pytest.warns(WindrelWarning, match="Line 5 of sites.csv is a row of totals"):
        assert [site.name for site in study_of(tmp_path, "sites: sites.csv").sites] == names.split()


def test_one_stray_byte_does_not_garble_utf_8(tmp_path):
    (tmp_path / "sites.csv").write_bytes("name,lat,lon,note\nÎle Ré,1,2,5".encode() + b"\xb0\n")
    (site,) = study_of(tmp_path, "sites: sites.csv").sites
    assert (site.name, site.note) == ("Île Ré", "5°")
