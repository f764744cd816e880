"""The manual's offline examples run, and print what the manual shows."""

import re
import shutil
import subprocess
import sys

import pytest

from support.data import ROOT, wind, write_wind

BLOCK = re.compile(r"(?ms)^(?:<!-- sampling error: ([\d.]+)%[^\n]*-->\n+)?```(\w*)\n(.*?)^```")
NUMBER = re.compile(r"\d[\d,]*\.?\d*")
NOT_RUN = re.compile(r"make test|source |.*--at ")
NEED_RESULTS = [
    ROOT / "README.md",
    ROOT / "docs" / "tutorial.md",
    ROOT / "docs" / "planning.md",
    ROOT / "docs" / "research.md",
    ROOT / "docs" / "tables.md",
    *sorted((ROOT / "docs" / "how-to").glob("*.md")),
]


def alike(shown, printed, percent=0):
    """The same words and numbers, to the last digit that is shown.

    A block of simulated numbers states its sampling error in `percent`, since another processor's
    rounding can change the draws. It may then also differ by one in its last digit.
    """
    if NUMBER.sub("#", shown).split() != NUMBER.sub("#", printed).split():
        return False
    for ours, theirs in zip(NUMBER.findall(shown), NUMBER.findall(printed), strict=True):
        last_digit = 10.0 ** -len(ours.partition(".")[2])
        ours, theirs = (float(each.replace(",", "")) for each in (ours, theirs))
        allowed = max(ours * percent / 100, last_digit) if percent else last_digit / 2
        if abs(ours - theirs) > allowed * (1 + 1e-9):
            return False
    return True


def run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=1_500)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def follow(page, folder):
    """Returns the number of blocks that were run."""
    printed, program, count = "", "", 0
    for percent, kind, text in BLOCK.findall(page.read_text("utf-8")):
        if kind == "yaml" and (name := re.match(r"# (\S+\.yaml)", text)):
            (folder / name[1]).write_text(text)
        elif kind == "sh":
            printed = "".join(
                run(["bash", "-c", line], ROOT if line.startswith("make") else folder)
                for line in text.splitlines()
                if not NOT_RUN.match(line)
            )
        elif kind == "python":  # each block goes on from the ones before it
            program += f"print('NEXT BLOCK')\n{text}"
            printed = run([sys.executable, "-c", program], folder).rpartition("NEXT BLOCK")[2]
        elif kind == "text":
            for line in text.splitlines():
                found = (alike(line, each, float(percent or 0)) for each in printed.splitlines())
                assert any(found), f"{line}\n{printed}"
        count += kind in ("sh", "python")
    return count


@pytest.fixture
def clone(tmp_path):
    for name in ("Snakefile", "workflow", "profiles", "scripts", "resources", "envs"):
        (tmp_path / name).symlink_to(ROOT / name)
    return tmp_path


@pytest.mark.manual
@pytest.mark.parametrize("page", NEED_RESULTS, ids=lambda page: page.name)
def test_a_page_on_the_samples(page, clone):
    if not (ROOT / "results" / "sample-merra2" / "report.html").exists():
        pytest.skip("needs the results of `make run`")
    shutil.copytree(ROOT / "results" / "sample-merra2", clone / "results" / "sample-merra2")
    if "windrel run mast.csv --cut-in" in page.read_text("utf-8"):  # the reader's own file
        write_wind(clone / "mast.csv", wind(9_000))
    assert follow(page, clone)


@pytest.mark.manual
def test_the_python_page(clone):
    assert follow(ROOT / "docs" / "python.md", clone)


def test_a_wrong_number_or_word_is_noticed():
    assert alike("NE  84.0  1,390", "NE 84.04 1,390") and alike("84.0 1,390", "84.1 1,400", 1)
    assert not alike("0.989", "0.990") and not alike("84%", "79%", percent=2)
    assert not alike("rocof 0.0178", "rocof 0.0159") and not alike("NE 84.0", "NW 84.0")
