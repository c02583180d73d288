"""Write a seeded week of named staff whose pieces of work are fixed in advance.

    python bench/generate_week.py week.toml --seed 0
    shiftloom solve week.toml --gap 0.01 --time-limit 120

Demand is the cover of a hidden roster, disturbed so that it cannot be met exactly.
"""

import argparse

import numpy as np

from shiftloom import Activity, Employee, Problem, ShiftType, save_problem

DAYS, PERIODS_IN_A_DAY = 7, 96
SHORTEST_STRETCH = 2


def week(seed: int, employees: int = 100, activities: int = 15) -> Problem:
    rng = np.random.default_rng(seed)
    names = [f"a{number + 1}" for number in range(activities)]
    popularity = rng.dirichlet(np.full(activities, 4.0))
    cover = np.zeros((activities, DAYS * PERIODS_IN_A_DAY), dtype=int)
    staff = []
    for number in range(employees):
        count = rng.integers((activities + 2) // 3, 2 * activities // 3 + 2)
        skills = np.sort(rng.choice(activities, min(count, activities), False, popularity))
        pieces = _pieces(rng)
        for start, end in pieces:
            while start < end:
                stop = start + int(rng.integers(4, 17))
                stop = end if stop > end - SHORTEST_STRETCH else stop
                cover[rng.choice(skills), start:stop] += 1
                start = stop
        staff.append(
            Employee(name=f"e{number + 1}", skills=[names[n] for n in skills], pieces=pieces)
        )
    return Problem(
        name=f"week {seed}",
        period="15min",
        activities=[
            Activity(
                name=name,
                demand=_disturbed(row, rng),
                cost=0,
                under_cost=100,
                over_cost=10,
                stretch={"min": SHORTEST_STRETCH},
            )
            for name, row in zip(names, cover, strict=True)
        ],
        shift_types=[ShiftType(name="piece", length=(12, 16), change_cost=15)],
        employees=staff,
    )


def _pieces(rng: np.random.Generator) -> list[tuple[int, int]]:
    """Five days, each with two pieces of three to four hours around a meal."""
    pieces = []
    for day in np.sort(rng.choice(DAYS, 5, replace=False)).tolist():
        start = day * PERIODS_IN_A_DAY + int(rng.integers(24, 49))
        for length in rng.integers(12, 17, 2).tolist():
            pieces.append((start, start + length))
            start += length + int(rng.integers(2, 5))
    return pieces


def _disturbed(cover: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One person more or fewer in about one hour of five."""
    hourly = rng.choice([-1, 0, 1], len(cover) // 4, p=[0.12, 0.8, 0.08])
    return np.where(cover > 0, cover + np.repeat(hourly, 4), 0)


def main() -> None:
    parser = argparse.ArgumentParser(description="Write a seeded week with fixed pieces of work.")
    parser.add_argument("out", help="the problem file to write")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--employees", type=int, default=100)
    parser.add_argument("--activities", type=int, default=15)
    args = parser.parse_args()
    save_problem(week(args.seed, args.employees, args.activities), args.out)


if __name__ == "__main__":
    main()
