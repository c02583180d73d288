"""Random demand, written in every layout with clutter round it, reads back as the same problem."""

import csv
import datetime as dt
import io
import itertools
import random

import pytest

from tests.formats.tables import ods, read, seen, xls, xlsx

NAMES = ["till", "floor", "Café", "stock room", "Lager", "收银"]
WEEKDAYS = [
    ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"],
    ["Montag", "Dienstag", "Mittwoch", "Donnerstag", "Freitag", "Samstag", "Sonntag"],
    ["lunes", "martes", "miércoles", "jueves", "viernes", "sábado", "domingo"],
]


def clock(minutes):
    return dt.time(minutes // 60 % 24, minutes % 60)


TIMES = [
    lambda start, end: clock(start),
    lambda start, end: f"{clock(start):%H:%M}",
    lambda start, end: f"{clock(start):%I:%M %p}".lstrip("0"),
    lambda start, end: f"{clock(start):%H:%M} - {clock(end):%H:%M}",
    lambda start, end: f"{clock(start):%Hh%M}",
]


class Plan:
    """Random demand, and one way of writing each day, time and number."""

    def __init__(self, rng, one_activity):
        self.rng = rng
        self.names = ["staff"] if one_activity else rng.sample(NAMES, rng.randint(2, 3))
        first, step = dt.date(2027, 3, rng.randint(13, 25)), rng.choice([15, 30, 60])
        self.dates = [first + dt.timedelta(n) for n in range(rng.randint(3, 5))]
        opening = rng.choice([6, 9, 13, 22]) * 60
        self.starts = [opening + n * step for n in range(rng.randint(4, 7))]
        self.people = {
            key: rng.randint(0, 9) for key in itertools.product(self.dates, self.starts, self.names)
        }
        self.is_dated, language = rng.random() < 0.5, rng.choice(WEEKDAYS)
        form, time = rng.choice(["%Y-%m-%d", "%d.%m.%Y", "%a %d %b %Y"]), rng.choice(TIMES)
        self.day = lambda date: f"{date:{form}}" if self.is_dated else language[date.weekday()]
        self.time = lambda start: time(start, start + step)
        self.zero, self.has_totals = rng.choice([0, "", "-"]), rng.random() < 0.5
        self.heading = rng.choice(["Time", "Uhrzeit", "Kello", ""])

    def right(self):
        def run(date, name):
            numbers = " ".join(str(self.people[date, start, name]) for start in self.starts)
            day = f"{date:%a} {date}" if self.is_dated else f"{date:%a}"
            return f"{day} {clock(self.starts[0]):%H:%M} {numbers}"

        return {name: " | ".join(run(date, name) for date in self.dates) for name in self.names}

    def grid(self, header, lines, totals=True):
        """`lines` has the labels of each row, and the keys of its numbers."""
        rows = [
            [*labels, *(self.people[key] or self.zero for key in keys)] for labels, keys in lines
        ]
        if self.has_totals and totals:
            numbers = [[self.people[key] for key in keys] for _, keys in lines]
            rows = [[*row, sum(own)] for row, own in zip(rows, numbers, strict=True)]
            sums = [sum(column) for column in zip(*numbers, strict=True)]
            rows.append(["Total", *[""] * (len(lines[0][0]) - 1), *sums, sum(sums)])
            header = [*header[:-1], [*header[-1], "Total"]]
        return [*header, *rows]

    def one_day(self, date):
        lines = [([self.time(s)], [(date, s, n) for n in self.names]) for s in self.starts]
        return self.grid([[self.heading, *self.names]], lines)


def wide(p):
    pairs = itertools.product(p.dates, p.starts)
    lines = [([p.day(d), p.time(s)], [(d, s, n) for n in p.names]) for d, s in pairs]
    return p.grid([["Day", p.heading, *p.names]], lines)


def long(p):
    lines = [([p.day(d), p.time(s), n], [(d, s, n)]) for d, s, n in p.people]
    rows, order = p.grid([["Day", p.heading, "Area", "N"]], lines, False), p.rng.sample(range(4), 4)
    return [[row[n] for n in order] for row in rows]


def days_across(p):
    lines = [([p.time(s)], [(d, s, "staff") for d in p.dates]) for s in p.starts]
    return p.grid([[p.heading, *map(p.day, p.dates)]], lines)


def times_across(p):
    lines = [([p.day(d)], [(d, s, "staff") for s in p.starts]) for d in p.dates]
    return p.grid([["", *map(p.time, p.starts)]], lines)


def two_headers(p):
    pairs = list(itertools.product(p.dates, p.names))
    days = [p.day(d) if n == p.names[0] else "" for d, n in pairs]
    lines = [([p.time(s)], [(d, s, n) for d, n in pairs]) for s in p.starts]
    return p.grid([["", *days], [p.heading, *(n for _, n in pairs)]], lines)


def two_labels(p):
    pairs = itertools.product(p.dates, p.names)
    lines = [([p.day(d), n], [(d, s, n) for s in p.starts]) for d, n in pairs]
    return p.grid([["Day", "Role", *map(p.time, p.starts)]], lines)


def activities_down(p):
    pairs = itertools.product(p.names, p.starts)
    lines = [([n, p.time(s)], [(d, s, n) for d in p.dates]) for n, s in pairs]
    return p.grid([["Area", p.heading, *map(p.day, p.dates)]], lines)


def stacked(p):
    return [row for date in p.dates for row in ([p.day(date)], *p.one_day(date), [])]


def sheets(p):
    return {p.day(date): p.one_day(date) for date in p.dates}


def cluttered(rows, rng):
    above = rng.choice(
        [[], [["Staffing plan"], []], [["Store", 104], ["Printed", "2027-01-05 08:00"], []]]
    )
    below = rng.choice(
        [[], [[], ["Figures are provisional; see the notes"]], [["* ask the manager"]]]
    )
    margin = [""] * rng.randint(0, 2)
    return [[*margin, *row] for row in (*above, *rows, *below)]


def as_text(book, rng):
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice(",;\t")).writerows(*book.values())
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


LAYOUTS = [
    wide,
    long,
    days_across,
    times_across,
    two_headers,
    two_labels,
    activities_down,
    stacked,
    sheets,
]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_random_demand_reads_back(layout):
    for seed in range(20):
        rng = random.Random(f"{layout.__name__} {seed}")
        plan = Plan(rng, layout in (days_across, times_across))
        book = sheets(plan) if layout is sheets else {"Plan": layout(plan)}
        book = {title: cluttered(rows, rng) for title, rows in book.items()}
        write = rng.choice([xlsx, xls, ods, *[None] * 3 * (len(book) == 1)])
        problem, _ = read(write(book) if write else as_text(book, rng))
        assert seen(problem) == plan.right(), seed
