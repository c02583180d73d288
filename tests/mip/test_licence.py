"""The engine `auto` and Gurobi's licence. The licence server is a mock on loopback."""

import socket
import threading

import gurobipy
import pytest

from shiftloom import Activity, Problem, ShiftType, UnsupportedError, solve
from shiftloom.mip import automatic, gurobi, licence

# Two shifts of two hours meet the demand, at 1 an hour.
PROBLEM = Problem(
    period="1h",
    staff=2,
    activities=[Activity(name="till", demand=[1, 2, 1])],
    shift_types=[ShiftType(name="day", work=2)],
)


def solved(method="implicit", **options):
    result = solve(PROBLEM, method=method, threads=1, **options)
    assert (result.status, result.cost) == ("optimal", 4)
    return result.engine, " ".join(result.notes)


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A token server that takes connections and says nothing. Once closed, it refuses them."""
    probe = gurobi.has_full_licence
    probe.cache_clear()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        file = tmp_path / "gurobi.lic"
        file.write_text(f"TOKENSERVER=127.0.0.1\nPORT={listener.getsockname()[1]}\n")
        monkeypatch.setenv("GRB_LICENSE_FILE", str(file))
        yield listener
    for thread in threading.enumerate():
        if thread.name == "shiftloom-licence":
            thread.join(60)
    probe.cache_clear()
    assert not licence.server_is_silent()


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(automatic, "_MOST_SECONDS", 0.05)
    monkeypatch.setattr(licence, "_LEAST_SECONDS", 0.05)


@pytest.fixture
def licensed(monkeypatch):
    """The first look finds a full licence."""
    monkeypatch.setattr(gurobi, "has_full_licence", lambda: True)


@pytest.mark.parametrize(("is_full", "engine"), [(True, "gurobi"), (False, "scip")])
def test_auto_follows_the_licence_without_a_word(monkeypatch, is_full, engine):
    monkeypatch.setattr(gurobi, "has_full_licence", lambda: is_full)
    assert solved() == (engine, "")


def test_a_silent_server_is_asked_once_and_scip_runs(server, impatient):
    note = "SCIP took Gurobi's place, since Gurobi's licence server did not answer in time."
    assert solved() == solved("hybrid-plain") == ("scip", note)
    assert [thread.name for thread in threading.enumerate()].count("shiftloom-licence") == 1


def test_a_server_that_falls_silent_later_leaves_the_work_to_scip(server, impatient, licensed):
    engine, notes = solved("hybrid-plain")
    assert engine == "scip" and notes.count("did not answer") == 1


def test_a_refusal_is_noted_and_not_remembered(server):
    server.close()
    engine, notes = solved()
    assert engine == "scip" and "error 10009" in notes
    assert gurobi.has_full_licence.cache_info().currsize == 0


def test_a_licence_that_is_refused_later_leaves_the_work_to_scip(server, licensed):
    server.close()
    engine, notes = solved("hybrid-plain")
    assert engine == "scip" and notes.count("error 10009") == 1


def test_a_licence_that_is_lost_during_the_search_leaves_the_work_to_scip(monkeypatch, licensed):
    def lose(*_):
        raise gurobipy.GurobiError(gurobipy.GRB.Error.NO_LICENSE, "Token expired.")

    monkeypatch.setattr(gurobi._Search, "run", lose)
    note = "SCIP took Gurobi's place, since Gurobi failed with error 10009: Token expired."
    assert solved() == ("scip", note)


def test_gurobi_by_name_is_not_replaced_but_says_why_it_did_not_run(server, impatient, monkeypatch):
    monkeypatch.setattr("shiftloom.mip.running._SHARE_FOR_A_LICENCE", 0.001)
    with pytest.raises(UnsupportedError, match="did not answer in time; use the engine scip"):
        solved(engine="gurobi")


def test_a_licence_that_comes_too_late_is_handed_back(impatient):
    granted, returned = threading.Event(), threading.Event()
    answer = licence.answer_to(granted.wait, 0, lambda: False, lambda _: returned.set())
    assert answer is None and licence.server_is_silent()
    granted.set()
    assert returned.wait(60) and not licence.server_is_silent()
