"""Shiftloom builds work shifts from a demand curve and proves how good they are.

The names in `__all__` are the public API, and they keep working in later releases. Every
submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .baselines.export import export_model, lp_bound
    from .conflicts.explain import Explanation, explain
    from .formats.exports.pages import write_report, write_roster
    from .formats.saved.problem_file import load_problem, load_rules, save_problem
    from .formats.saved.result_file import load_result, save_result
    from .formats.saved.schedule_file import load_schedule
    from .model.check import Check, Violation, check
    from .model.errors import InputError, ShiftloomError, UnsupportedError
    from .model.languages import Automaton, Grammar, Pattern, Transition
    from .model.presence import Presence
    from .model.problem import Activity, Problem
    from .model.replan import Replan
    from .model.rule import Fairness, History, Rule
    from .model.schedule import Segment, Shift
    from .model.shift_type import Pause, ShiftType
    from .model.staff import Contract, Employee
    from .model.step_rule import StepRule
    from .model.task import Task
    from .report.result import Result
    from .search.events import CandidateEvent, ProgressEvent, ScheduleEvent
    from .solver.solve import solve
    from .study.batch import BatchRun, batch

__version__ = "0.1.0"

# Names are imported on first use, so that `shiftloom --help` loads no solver.
_HOMES = {
    "baselines.export": ("export_model", "lp_bound"),
    "conflicts.explain": ("Explanation", "explain"),
    "formats.saved.problem_file": ("load_problem", "load_rules", "save_problem"),
    "formats.saved.result_file": ("load_result", "save_result"),
    "formats.saved.schedule_file": ("load_schedule",),
    "model.check": ("Check", "Violation", "check"),
    "model.errors": ("InputError", "ShiftloomError", "UnsupportedError"),
    "model.languages": ("Automaton", "Grammar", "Pattern", "Transition"),
    "model.presence": ("Presence",),
    "model.step_rule": ("StepRule",),
    "model.problem": ("Activity", "Problem"),
    "model.replan": ("Replan",),
    "report.result": ("Result",),
    "model.schedule": ("Segment", "Shift"),
    "model.shift_type": ("Pause", "ShiftType"),
    "model.staff": ("Contract", "Employee"),
    "model.rule": ("Fairness", "History", "Rule"),
    "model.task": ("Task",),
    "formats.exports.pages": ("write_report", "write_roster"),
    "search.events": ("CandidateEvent", "ProgressEvent", "ScheduleEvent"),
    "solver.solve": ("solve",),
    "study.batch": ("BatchRun", "batch"),
}

__all__ = [
    "Activity",
    "Automaton",
    "BatchRun",
    "CandidateEvent",
    "Check",
    "Contract",
    "Employee",
    "Explanation",
    "Fairness",
    "Grammar",
    "History",
    "InputError",
    "Pattern",
    "Pause",
    "Presence",
    "Problem",
    "ProgressEvent",
    "Replan",
    "Result",
    "Rule",
    "ScheduleEvent",
    "Segment",
    "Shift",
    "ShiftType",
    "ShiftloomError",
    "StepRule",
    "Task",
    "Transition",
    "UnsupportedError",
    "Violation",
    "batch",
    "check",
    "explain",
    "export_model",
    "load_problem",
    "load_result",
    "load_rules",
    "load_schedule",
    "lp_bound",
    "save_problem",
    "save_result",
    "solve",
    "write_report",
    "write_roster",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
