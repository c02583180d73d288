"""Runs the examples in README.md and docs/*.md.

A fenced block opts in through a comment on the line above it. Each page is one test: its blocks
run in order, in a fresh folder that holds a copy of examples/.

    <!-- file: NAME -->     the block is saved as NAME, for later blocks to use
    <!-- test -->           the block is run, as its language says:
        python      executed, in one namespace per page; a block with `>>>` is a doctest
        console     each `$ shiftloom ...` or `$ cat FILE` line is run, and must print the lines
                    below it, in that order and among any others; `...` stands for any text, and
                    the amount of white space does not matter
        sh          each line is run as such a command, whatever it prints
        toml        must load as a problem or, if it has no activities, as a rule file
    <!-- test: exit 1 -->   the same, and the block's last command must exit with that code
"""

import doctest
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import shiftloom
from shiftloom.cli.main import main

ROOT = Path(__file__).parents[2]
MARK = r"^<!-- (?:file: (?P<file>\S+)|test(?:: exit (?P<code>\d+))?) -->\n"
BLOCK = re.compile(MARK + r"\n?```(?P<language>\w*)\n(?P<text>.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
    if re.search(r"<!-- (file|test)", page.read_text(encoding="utf-8"))
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_on_a_page_do_what_it_says(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    text, namespace = page.read_text(encoding="utf-8"), {"__name__": "__docs__"}
    blocks = list(BLOCK.finditer(text))
    assert len(blocks) == len(re.findall(r"<!-- (?:file|test)", text)), "a mark is malformed"
    for block in blocks:
        place = "{}, line {}".format(page.name, text.count("\n", 0, block.start()) + 1)
        if block["file"]:
            Path(block["file"]).write_text(block["text"], encoding="utf-8")
        elif block["language"] == "python":
            run_python(block["text"], namespace, place)
        elif block["language"] == "toml":
            load_toml(block["text"])
        else:
            run_commands(block, capsys, place)


def run_python(text, namespace, place):
    if ">>>" not in text:
        exec(compile(text, place, "exec"), namespace)
        return
    test = doctest.DocTestParser().get_doctest(text, namespace, place, place, 0)
    report = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(report)
    namespace.update(test.globs)


def load_toml(text):
    Path("block.toml").write_text(text, encoding="utf-8")
    is_problem = tomllib.loads(text).keys() - {"format", "period", "shift_types"}
    (shiftloom.load_problem if is_problem else shiftloom.load_rules)("block.toml")


def run_commands(block, capsys, place):
    assert block["language"] in ("console", "sh"), f"{place}: this language cannot be run"
    text = block["text"].replace("\\\n", " ")
    if block["language"] == "sh":
        text = re.sub(r"(?m)^(?=\w)", "$ ", text)
        text = re.sub(r"(?m)^#.*", "", text)
    steps = [step.splitlines() for step in re.split(r"(?m)^\$ ", text)[1:]]
    assert steps, f"{place}: there is no command"
    for number, (command, *expected) in enumerate(steps, 1):
        capsys.readouterr()
        program, *words = shlex.split(command, comments=True)
        if program == "cat":
            code, printed = 0, Path(*words).read_text(encoding="utf-8-sig")
        else:
            assert Path(program).name == "shiftloom", f"{place}: cannot run {program}"
            code, printed = main(words), "".join(capsys.readouterr())
        due = int(block["code"] or 0) if number == len(steps) else 0
        assert code == due, f"{place}: {command}\n{printed}"
        rest = " ".join(printed.split())
        for piece in (piece for line in expected for piece in line.split("...")):
            wanted = " ".join(piece.split())
            assert wanted in rest, f"{place}: {command} did not print {wanted!r}:\n{printed}"
            rest = rest[rest.index(wanted) + len(wanted) :]
