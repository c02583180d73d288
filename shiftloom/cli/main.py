"""The `shiftloom` command. A command's module is imported only when it is the one asked for."""

import argparse
import gc
import io
import os
import signal
import sys
import threading
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from .. import __version__
from ..model.errors import ShiftloomError
from .exit_codes import BAD_INPUT, FAULT, INTERRUPTED, TERMINATED

# Each module has `add_arguments(parser)` and `run(args)`, which returns the exit code.
_COMMANDS = {
    "solve": "build a schedule and prove how good it is",
    "check": "list the rules that a schedule breaks, and give its cost",
    "explain": "say why a problem has no legal schedule",
    "init": "write a commented problem to start from",
    "inspect": "print the size of each graph and the number of legal shifts",
    "export": "write a method's model as MPS or LP",
    "batch": "solve many problems, each in its own process",
    "compare": "run several methods on the same problems and tabulate them",
}


def main(argv: Sequence[str] | None = None) -> int:
    with _sigterm_as_ctrl_c() as terminated:
        code = _run_command(list(sys.argv[1:] if argv is None else argv))
    return TERMINATED if terminated and code == INTERRUPTED else code


@contextmanager
def _sigterm_as_ctrl_c() -> Iterator[list[int]]:
    """Schedulers and containers stop a program by SIGTERM. Yields the signals that came."""
    received: list[int] = []

    def interrupt(number: int, _frame: object) -> None:
        received.append(number)
        raise KeyboardInterrupt

    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL:
        yield received
        return
    signal.signal(signal.SIGTERM, interrupt)
    try:
        yield received
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _run_command(words: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="shiftloom",
        description="Builds work shifts from a demand curve and proves how good they are.",
    )
    parser.add_argument("--version", action="version", version=f"shiftloom {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    try:
        for name, summary in _COMMANDS.items():
            # An abbreviation that works today could be broken by tomorrow's flag.
            own = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
            if words[:1] == [name]:
                module = import_module(f"{__package__}.{name}")
                module.add_arguments(own)
                own.set_defaults(run=module.run)
        args = parser.parse_args(words)
        return int(args.run(args))
    except ShiftloomError as error:
        print(f"shiftloom: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except MemoryError:
        print("shiftloom: out of memory; use longer periods or a shorter horizon", file=sys.stderr)
        return FAULT


def run() -> None:
    gc.set_threshold(50_000)  # imports and the compiler make many objects, and little garbage
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name need not fit the terminal's code page
    try:
        code = main()
        sys.stdout.flush()
    except BrokenPipeError:
        os._exit(FAULT)
    except KeyboardInterrupt:
        os._exit(INTERRUPTED)
    except Exception:
        # Python's own exit code would say that there is no schedule.
        traceback.print_exc()
        print("shiftloom: this is a fault in Shiftloom, not in your input", file=sys.stderr)
        code = FAULT
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)  # the work is done, and the exit code should say so
    supervisor = sys.modules.get("shiftloom.solver.supervisor")
    if supervisor is not None and supervisor.work_left_running():
        # Native code that is still running may crash as the interpreter shuts down around it.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)
    gc.freeze()  # spares a last collection, of all that was imported
    sys.exit(code)
