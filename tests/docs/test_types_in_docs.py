"""The Python of the docs passes a type checker, as it must in a user's own program."""

import doctest
import os
import subprocess
import sys

from tests.docs.test_examples_in_docs import BLOCK, PAGES, ROOT


def program(page):
    blocks = BLOCK.finditer(page.read_text(encoding="utf-8"))
    texts = [block["text"] for block in blocks if block["language"] == "python"]
    parser = doctest.DocTestParser()
    return "".join(
        "".join(step.source for step in parser.get_examples(text)) if ">>>" in text else text
        for text in texts
    )


def test_the_examples_pass_mypy(tmp_path):
    for page in PAGES:
        (tmp_path / f"page_{page.stem.replace('-', '_')}.py").write_text(program(page), "utf-8")
    (tmp_path / "wrong.py").write_text("import shiftloom\nshiftloom.Activity(name=1, demand=1)\n")
    # Of the libraries underneath, only pydantic shapes the public classes; the rest would be slow.
    (tmp_path / "mypy.ini").write_text(
        "[mypy]\nfollow_imports = skip\nfollow_imports_for_stubs = True\n"
        "ignore_missing_imports = True\n"
        "[mypy-shiftloom.*,pydantic.*]\nfollow_imports = silent\n"
        f"[mypy-{','.join(f'{name}.*' for name in (*sys.stdlib_module_names, '_typeshed'))}]\n"
        "follow_imports = silent\n"
        "[mypy-typing_extensions]\nfollow_imports = silent\n"
    )
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "--no-error-summary", "."],
        cwd=tmp_path,
        env={**os.environ, "MYPYPATH": str(ROOT)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert [line.split(":")[0] for line in done.stdout.splitlines()] == ["wrong.py"], done.stdout
