"""Prints each lower bound in pyproject.toml as an exact pin, for pip's --constraint."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for group in (project["dependencies"], *project["optional-dependencies"].values()):
    for requirement in group:
        if bound := re.match(r"([\w.-]+)[^;]*?>=\s*([\w.]+)", requirement):
            print("==".join(bound.groups()))
