"""A week of a shop that opens for twelve hours a day, planned by the quarter of an hour.

A shift takes 4 to 9 hours. It is one stretch of work, or two around a break of half an hour, and a stretch
takes 2 to 5 hours. Nobody works more than 40 hours or five days. The data is the number of staff.
"""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import tb2lp
from benchmarks.real import Lookup

AWAY, WORK, BREAK = "-", "w", "b"
DAYS, SLOTS = 7, 48
MOST_SLOTS, MOST_DAYS = 160, 5
SHORT, SPARE = 10, 1


def demand(staff: int, day: int, slot: int) -> int:
    """Trade peaks around noon, later each day, and in the evening. It is higher from Friday on."""
    noon, evening = (slot - 17 - day) / 6, (slot - 37) / 5
    base = 0.29 if day >= 4 else 0.24
    return round(staff * (base + 0.22 * math.exp(-(noon**2)) + 0.26 * math.exp(-(evening**2))))


def legal_days() -> list[str]:
    """Return each day that one person may have, with a letter a slot. The day off is first."""
    shifts = [WORK * length for length in range(16, 21)]
    for first, second in itertools.product(range(8, 21), repeat=2):
        if first + 2 + second <= 36:
            shifts.append(WORK * first + BREAK * 2 + WORK * second)
    return [AWAY * SLOTS] + [
        AWAY * start + shift + AWAY * (SLOTS - start - len(shift))
        for shift in shifts
        for start in range(SLOTS - len(shift) + 1)
    ]


def by_runs(staff: int) -> tb2lp.Model:
    def add_day(model: tb2lp.Model, day: Any) -> None:
        model.add(
            tb2lp.SoftRunLength(day, [WORK, BREAK], 16, 36, math.inf, ends="closed", name="shift"),
            tb2lp.SoftRunLength(day, [WORK], 8, 20, math.inf, ends="closed", name="stretch"),
            tb2lp.SoftRunLength(day, [BREAK], 2, 2, math.inf, ends="closed", name="break"),
            tb2lp.SoftPattern(day, [AWAY, BREAK], math.inf, name="break within work"),
            tb2lp.SoftPattern(day, [BREAK, AWAY], math.inf, name="break within work"),
        )
        model.require(day[[0, SLOTS - 1]] != BREAK, name="break within work")
        model.require(tb2lp.count(day, BREAK) <= 2, name="one break")
        arrivals = tb2lp.sum((day[:-1] == AWAY) & (day[1:] != AWAY))
        model.require((day[0] != AWAY) + arrivals <= 1, name="one shift")

    return _by_slots(staff, add_day)


def by_automaton(staff: int) -> tb2lp.Model:
    legal = _acceptor(legal_days())
    return _by_slots(staff, lambda model, day: model.add(tb2lp.SoftRegular(day, legal, weight=math.inf)))


def by_shifts(staff: int) -> tb2lp.Model:
    """One variable is a person's whole day."""
    model, days = tb2lp.Model("retail"), legal_days()
    plan = model.add_array("plan", [staff, DAYS], days)
    worked = {day: day.count(WORK) for day in days}
    for week in plan:
        model.require(tb2lp.lookup(week, worked) <= MOST_SLOTS, name="hours")
        model.require(tb2lp.count(week, days[1:]) <= MOST_DAYS, name="days")
    covering = [[day for day in days if day[slot] == WORK] for slot in range(SLOTS)]
    _add_cover(model, staff, lambda day, slot: tb2lp.count(plan[:, day], covering[slot]))
    return model


def _by_slots(staff: int, add_day: Callable[[tb2lp.Model, Any], object]) -> tb2lp.Model:
    model = tb2lp.Model("retail")
    plan = model.add_array("plan", [staff, DAYS, SLOTS], [AWAY, WORK, BREAK])
    for week in plan:
        model.require(tb2lp.count(week, WORK) <= MOST_SLOTS, name="hours")
        model.require(tb2lp.sum(tb2lp.any(day != AWAY) for day in week) <= MOST_DAYS, name="days")
        for day in week:
            add_day(model, day)
    _add_cover(model, staff, lambda day, slot: tb2lp.count(plan[:, day, slot], WORK))
    return model


def _add_cover(model: tb2lp.Model, staff: int, at_work: Callable[[int, int], Any]) -> None:
    for day, slot in itertools.product(range(DAYS), range(SLOTS)):
        present, wanted = at_work(day, slot), demand(staff, day, slot)
        model.prefer(present >= wanted, SHORT, name="short")
        model.prefer(present <= wanted, SPARE, name="spare")


def _acceptor(words: Sequence[str]) -> tb2lp.Automaton:
    """Return the smallest deterministic automaton of words of one length: equal suffixes share a state."""
    numbers = {frozenset(words): 0}
    queue, moves = list(numbers), []
    for suffixes in queue:
        for letter in (AWAY, WORK, BREAK):
            if later := frozenset(suffix[1:] for suffix in suffixes if suffix.startswith(letter)):
                if later not in numbers:
                    numbers[later] = len(numbers)
                    queue.append(later)
                moves.append((numbers[suffixes], letter, numbers[later]))
    return tb2lp.Automaton(len(numbers), [0], [len(numbers) - 1], moves)


def evaluate_slots(staff: int, value: Lookup) -> float:
    return evaluate_days(staff, lambda *key: "".join(value(*key, slot) for slot in range(SLOTS)))


def evaluate_days(staff: int, value: Lookup) -> float:
    weeks = [[value("plan", person, day) for day in range(DAYS)] for person in range(staff)]
    for week in weeks:
        shifts = [shift for day in week if (shift := day.strip(AWAY))]
        if len(shifts) > MOST_DAYS or "".join(shifts).count(WORK) > MOST_SLOTS:
            return math.inf
        if not all(16 <= len(one) <= 36 and re.fullmatch("w{8,20}(bbw{8,20})?", one) for one in shifts):
            return math.inf
    surpluses = [
        sum(week[day][slot] == WORK for week in weeks) - demand(staff, day, slot)
        for day in range(DAYS)
        for slot in range(SLOTS)
    ]
    return sum(SPARE * surplus if surplus > 0 else -SHORT * surplus for surplus in surpluses)
