"""Each line of docs/sentences.md loads, in the place that its heading gives."""

import json
import re

import pytest

from shiftloom import load_problem
from tests.support.benchmarks import ROOT

PROBLEM = """format = 1
period = "30min"
periods = 1344
date = 2027-03-01
{problem}
activities = [{{ name = "till", demand = 1 }}, {{ name = "floor", demand = 1 }}]
contracts = [{{ name = "full time" }}]
[[shift_types]]
name = "early"
{type}
[[shift_types]]
name = "late"
[[shift_types]]
name = "night"
[[employees]]
name = "P1"
contract = "full time"
rules = [{rule}]
[[employees]]
name = "P2"
skills = ["till"]
{employee}
"""
PLACES = {
    "In the `rules` of an employee or a contract": "rule",
    "On an employee": "employee",
    "On a shift type": "type",
    "At the top of the problem": "problem",
}
SECTIONS = (ROOT / "docs" / "sentences.md").read_text(encoding="utf-8").split("\n## ")[1:]
LINES = [
    (PLACES[section.partition("\n")[0]], line)
    for section in SECTIONS
    for line in re.findall(r"\| `(.*)` \|$", section, re.MULTILINE)
]


def loaded(folder, **lines):
    horizon = {"period": "30min", "periods": 336, "start": "00:00"}
    saved = {"format": 1, "horizon": horizon, "shifts": []}
    (folder / "last_week.json").write_text(json.dumps(saved))
    (folder / "a.toml").write_text(PROBLEM.format(**dict.fromkeys(PLACES.values(), "") | lines))
    return load_problem(folder / "a.toml")


@pytest.mark.parametrize(("place", "line"), LINES)
def test_a_line_says_something(tmp_path, place, line):
    assert loaded(tmp_path, **{place: line}) != loaded(tmp_path)
