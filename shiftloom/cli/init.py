"""`shiftloom init`."""

import argparse
import os
import shlex
from pathlib import Path

from ..formats.text.atomic import write_atomically
from ..model.errors import InputError
from .exit_codes import OK


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", default="problem.toml", metavar="FILE", help="(default: problem.toml)"
    )


def run(args: argparse.Namespace) -> int:
    if os.path.lexists(args.file):
        raise InputError("is there already; give another name", "", args.file)
    if Path(args.file).suffix.lower() != ".toml":
        raise InputError("the name must end in .toml", "", args.file)
    write_atomically(args.file, Path(__file__).with_name("starter.toml").read_bytes())
    print(f"Wrote {args.file}. Edit it, then run: shiftloom solve {shlex.quote(args.file)}")
    return OK
