"""A result as HTML files."""

from ...model.errors import InputError
from ...report.page import report_page, roster_page
from ...report.result import Result, problem_of_schedule
from ..text.atomic import write_atomically
from ..text.reading import FilePath, naming


def write_report(result: Result, path: FilePath) -> None:
    """Write the schedule, its cover, its costs and the course of the search as one HTML file."""
    if result.problem is None:
        cause = "a report needs the result's problem; pass it to load_result"
        raise InputError(cause, "", str(path))
    write_atomically(path, report_page(result, result.problem))


def write_roster(result: Result, path: FilePath) -> None:
    """Write the roster to pin up as one HTML file, with no wages, costs or solver figures."""
    with naming(path):
        write_atomically(path, roster_page(result, problem_of_schedule(result)))
