"""Summing people into groups, and splitting the groups again.

A group's shifts all belong to the kinds of its first member, and its limits are the sums of its
members' limits. Every roster is then a solution, so every bound holds.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import replace

from ..rules.compiled import Column, Compiled
from ..rules.contracts import Group
from ..rules.sums import Constraint


class Grouping:
    """`members` are places in `single.groups`, which holds each person apart."""

    def __init__(self, single: Compiled, members: Sequence[Sequence[int]] | None = None) -> None:
        self.single = single
        self.members = _coarsest(single) if members is None else members
        self.is_exact = len(self.members) == len(single.groups)
        self.members = sorted(self.members, key=list)
        self.leading_kind = list(range(len(single.kinds)))
        self.compiled = single if self.is_exact else self._summed()

    @classmethod
    def of_singles(cls, single: Compiled) -> "Grouping":
        return cls(single, [[number] for number in range(len(single.groups))])

    def refined(self, numbers: Collection[int]) -> "Grouping":
        """With those groups halved, between the smaller contracts and the larger."""

        def parts(number: int, members: Sequence[int]) -> list[Sequence[int]]:
            if number not in numbers or len(members) == 1:
                return [members]
            ordered = sorted(members, key=lambda m: _limits(self.single.groups[m])[::-1])
            return [ordered[: len(ordered) // 2], ordered[len(ordered) // 2 :]]

        split = [part for pair in enumerate(self.members) for part in parts(*pair)]
        return Grouping(self.single, split)

    def aggregate(self, columns: Sequence[Column]) -> list[Column]:
        return [column._replace(kind=self.leading_kind[column.kind]) for column in columns]

    def _summed(self) -> Compiled:
        kinds, groups = list(self.single.kinds), []
        for members in self.members:
            alike = [self.single.groups[member] for member in members]
            people = tuple(name for group in alike for name in group.people)
            for leader, *others in zip(*(group.kinds for group in alike), strict=True):
                most = sum(kinds[kind].most for kind in (leader, *others))
                kinds[leader] = replace(kinds[leader], people=people, most=most)
                for kind in others:
                    kinds[kind], self.leading_kind[kind] = replace(kinds[kind], most=0), leader
            days = tuple(_sums([group.days for group in alike]))
            amounts = tuple(_sums([group.amounts for group in alike]))
            groups.append(replace(alike[0], people=people, days=days, amounts=amounts))
        return replace(self.single, kinds=tuple(kinds), groups=tuple(groups))


def _coarsest(single: Compiled) -> list[list[int]]:
    """People can share a group if only the limits in their contracts tell them apart."""
    limits_on = defaultdict(list)
    shared = [row.sum for row in single.shared_rows]
    circles = {term.among for total in shared for term in total.terms if term.among}
    named = {term.person for total in shared for term in total.terms}
    for number, counted in enumerate(
        {limit.kinds for limit in single.limits} | {s.kinds for s in shared}
    ):
        for kind in counted or ():
            limits_on[kind].append(number)
    found: dict[Hashable, list[int]] = defaultdict(list)
    for number, group in enumerate(single.groups):
        kinds = tuple(
            (single.kinds[k].description, id(single.kinds[k].cell_cost), tuple(limits_on[k]))
            for k in group.kinds
        )
        rows = (*group.days, *group.amounts)
        # A sum would hide a contract that nothing can meet.
        is_apart = (
            group.tour or group.people[0] in named or any(row.least > row.most for row in rows)
        )
        shapes = tuple((row.sum.terms, row.under, row.over) for row in rows)
        belongs = tuple(group.people[0] in circle for circle in circles)
        found[kinds, belongs, group.rests, shapes, number if is_apart else None].append(number)
    return list(found.values())


def _limits(group: Group) -> list[tuple[int, int]]:
    return [(row.least, row.most) for row in group.amounts]


def _sums(tables: Sequence[Sequence[Constraint]]) -> Iterator[Constraint]:
    for rows in zip(*tables, strict=True):
        least, most, target = map(
            sum, zip(*((r.least, r.most, r.target) for r in rows), strict=True)
        )
        yield rows[0]._replace(least=least, most=most, target=target)
