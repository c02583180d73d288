"""`shiftloom init`."""

import argparse
import json
import os
import shlex
from pathlib import Path

from ..formats.text.atomic import write_atomically
from ..model.errors import InputError
from .exit_codes import OK


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="(default: problem.toml, or problem.schema.json)"
    )
    parser.add_argument(
        "--schema", action="store_true", help="write the JSON Schema of problem files, for editors"
    )


def run(args: argparse.Namespace) -> int:
    args.file = args.file or ("problem.schema.json" if args.schema else "problem.toml")
    if os.path.lexists(args.file):
        raise InputError("is there already; give another name", "", args.file)
    if Path(args.file).suffix.lower() != (suffix := ".json" if args.schema else ".toml"):
        raise InputError(f"the name must end in {suffix}", "", args.file)
    if args.schema:
        from ..formats.saved.problem_schema import problem_schema

        write_atomically(args.file, json.dumps(problem_schema(), indent=1) + "\n")
        print(f'Wrote {args.file}. Name it under "$schema" in a problem file.')
        return OK
    write_atomically(args.file, Path(__file__).with_name("starter.toml").read_bytes())
    print(f"Wrote {args.file}. Edit it, then run: shiftloom solve {shlex.quote(args.file)}")
    return OK
