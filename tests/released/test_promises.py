"""Programs written against a release keep working, and the files that it saved keep opening."""

import inspect
import re
import shutil
from pathlib import Path

import pytest

import shiftloom
from shiftloom.cli.main import _COMMANDS, main
from shiftloom.formats.rule_file import preset_names
from shiftloom.formats.table_options import TableOptions
from shiftloom.search import options
from shiftloom.solver.methods import METHODS

HERE = Path(__file__).parent


def parameters_of(item):
    """Those that may be given by position carry their place."""
    if hasattr(item, "model_fields"):
        return [*item.model_fields]
    if inspect.isclass(item) and item.__init__ is Exception.__init__:
        return []
    return [
        f"{place}:{name}" if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else name
        for place, (name, parameter) in enumerate(inspect.signature(item).parameters.items())
        if parameter.kind is not parameter.VAR_KEYWORD and not name.startswith("_")
    ]


def interface(capsys):
    words = {name: parameters_of(getattr(shiftloom, name)) for name in shiftloom.__all__}
    for command in _COMMANDS:
        with pytest.raises(SystemExit):
            main([command, "--help"])
        words[f"shiftloom {command}"] = re.findall(r"^  (--[\w-]+)", capsys.readouterr().out, re.M)
    return words | {
        "table options": [*TableOptions.model_fields],
        "method": [*METHODS],
        "engine": options.ENGINES,
        "disable": [*options.PARTS],
        "branching": options.BRANCHING_RULES,
        "precedence": options.PRECEDENCE_FORMS,
        "rules": preset_names(),
    }


def test_the_interface_is_the_one_on_record(capsys):
    """Add to the record as the interface grows. Taking anything out of it breaks a promise."""
    lines = (HERE / "interface.txt").read_text(encoding="utf-8").splitlines()
    recorded = {
        name: set(rest.split()) for name, _, rest in (line.partition(":") for line in lines)
    }
    assert {name: set(words) for name, words in interface(capsys).items()} == recorded


def test_files_of_format_1_open_whole(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / "format_1", tmp_path / "copy"))
    problem = shiftloom.load_problem("problem.toml")
    result = shiftloom.load_result("result.json", problem)
    checked = shiftloom.check(problem, result.shifts)
    assert checked.legal
    assert checked.cost == result.cost == result.bound == shiftloom.solve(problem, gap=0).cost
    assert shiftloom.load_schedule("schedule.csv", problem) == result.shifts

    (run,) = shiftloom.batch("problem.toml", "batch", gap=0)
    assert run.resumed
    assert run.result().cost == result.cost
