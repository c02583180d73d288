"""Problems as JSON, and the schema that editors check them by."""

import json
import tomllib
import unicodedata
from pathlib import Path

import jsonschema
import pytest

from shiftloom import InputError, Replan, Segment, Shift, load_problem, load_schedule, save_problem
from shiftloom.cli.main import main
from tests.docs.test_examples_in_docs import BLOCK, PAGES, ROOT

EXAMPLES = [*sorted(ROOT.glob("examples/*.toml")), ROOT / "examples/staff/week.toml"]


@pytest.fixture(scope="module")
def schema(tmp_path_factory):
    path = tmp_path_factory.mktemp("schema") / "problem.schema.json"
    assert main(["init", "--schema", str(path)]) == 0
    jsonschema.Draft202012Validator.check_schema(document := json.loads(path.read_text()))
    return jsonschema.Draft202012Validator(document)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_a_problem_comes_back_from_json_and_fits_the_schema(path, schema, tmp_path):
    problem = load_problem(path)
    if not problem.employees:
        shift = Shift((Segment(problem.activities[0].name, 0, 2),))
        problem = problem.replace(replan=Replan(earlier=[shift], change_cost=1))
    save_problem(problem, saved := tmp_path / "saved.json")
    schema.validate(json.loads(saved.read_text(encoding="utf-8")))
    with saved.open("rb") as file:
        assert load_problem(saved) == load_problem(file) == problem


def test_every_file_of_the_examples_and_the_docs_fits_the_schema(schema):
    texts = [path.read_text(encoding="utf-8") for path in ROOT.glob("examples/**/*.toml")]
    blocks = (block for page in PAGES for block in BLOCK.finditer(page.read_text(encoding="utf-8")))
    texts += [block["text"] for block in blocks if block["language"] == "toml"]
    assert len(texts) > 15
    for text in texts:
        schema.validate(json.loads(json.dumps(tomllib.loads(text), default=str)))


@pytest.mark.parametrize(
    "keys",
    [
        {"format": 2},
        {"perod": "1h"},
        {"activities": [{"name": "till", "demand": "many"}]},
        {"shift_types": [{"name": "day", "work": {"least": "4h"}}]},
        {"demand": {"file": "a.csv", "gaps": "open"}},
    ],
)
def test_the_schema_and_the_reader_refuse_the_same_slips(keys, schema, tmp_path):
    sound = {"$schema": "x", "format": 1, "rules": "retail"}
    sound["activities"] = [{"name": "till", "demand": [1]}]
    (path := tmp_path / "a.json").write_text(json.dumps(sound))
    assert schema.is_valid(sound) and load_problem(path).name == "a"
    path.write_text(json.dumps(sound | keys))
    assert not schema.is_valid(sound | keys)
    with pytest.raises(InputError, match=r"a\.json"):
        load_problem(path)


def test_a_result_is_not_taken_for_a_problem():
    with pytest.raises(InputError, match="is a result, not a problem"):
        load_problem(Path(__file__).parents[1] / "released/format_1/result.json")


def test_a_saved_schedule_may_spell_a_name_in_another_unicode_form(tmp_path):
    (tmp_path / "a.csv").write_text("time,café\n9-10,1\n", encoding="utf-8")
    segment = {"activity": unicodedata.normalize("NFD", "café"), "start": 0, "end": 1}
    (tmp_path / "a.json").write_text(json.dumps({"format": 1, "shifts": [{"segments": [segment]}]}))
    (shift,) = load_schedule(tmp_path / "a.json", load_problem(tmp_path / "a.csv", "retail"))
    assert shift.segments[0].activity == "café"
