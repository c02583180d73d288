"""Branch-and-price: the default method without its local search and the master's turns."""

from ..search.run import Run
from .fast import solve_with


def solve_branch_price(run: Run) -> None:
    # The master still settles the rare nodes whose sums are whole but whose shifts are not.
    solve_with(run, without=("local-search", "recombination", "master-turns", "listing"))
