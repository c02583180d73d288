import pytest

from shiftloom.heuristics.tactics import Tactic, Tactics


@pytest.mark.parametrize(("gain", "expected"), [(0.0, "dive"), (0.01, "walk")])
def test_a_restart_is_due_once_as_much_as_it_took_is_spent_in_vain(gain, expected):
    tactics = Tactics(
        dive=Tactic(list, lambda: True, 0.001, restarts=True), walk=Tactic(list, lambda: True)
    )
    assert tactics.next_up() == "walk"
    tactics.charge("walk", 1)
    assert tactics.next_up() == "dive"
    tactics.charge("dive", 100)
    for _ in range(2):
        assert tactics.next_up() == "walk"
        tactics.charge("walk", 60)
    tactics.reward("walk", gain)
    assert tactics.next_up() == expected
