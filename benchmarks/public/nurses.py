"""The shift scheduling benchmark of schedulingbenchmarks.org, in the JSON form of PyCSP3-models.

A variable per nurse and day takes 0 for a day off, or a shift's number from 1. One automaton per nurse
holds the rules on sequences and weekends, so their LP is exact; totals are hard rows, and cover is soft.
"""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import tb2lp

OFF = 0
SATURDAY, SUNDAY = 5, 6

Record = Mapping[str, Any]


class State(NamedTuple):
    """A nurse's past, as far as the rules look back.

    `run` counts the last days of work, or of rest up to its minimum. A run that touches either end of
    the horizon may be shorter than its minimum, hence `day`, which also tells the weekends.
    """

    day: int = 0
    shift: int = OFF
    run: int = 0
    weekends: int = 0


def parse(text: str) -> tb2lp.Model:
    data = json.loads(text)
    days, shifts = data["nDays"], data["shifts"]
    numbers = {shift["id"]: number for number, shift in enumerate(shifts, 1)}
    banned = {
        (numbers[shift["id"]], numbers[later])
        for shift in shifts
        for later in shift["forbiddenFollowingShifts"] or ()
    }
    minutes = {numbers[shift["id"]]: shift["length"] for shift in shifts}
    model = tb2lp.Model("nurses")
    roster = []
    for nurse in data["staffs"]:
        row = model.add_variables(f"{nurse['id']}_day", days, range(len(shifts) + 1))
        roster.append(row)
        _add_requests(model, row, nurse, numbers)
        model.add(_automaton(row, nurse, banned), _totals(row, nurse, minutes))
    for day, covers in enumerate(data["covers"]):
        wanted = {shift: (cover["requirement"],) * 2 for shift, cover in enumerate(covers, 1)}
        weights = {
            shift: (cover["weightIfUnder"], cover["weightIfOver"]) for shift, cover in enumerate(covers, 1)
        }
        model.add(
            tb2lp.SoftGlobalCardinality(
                [row[day] for row in roster], wanted, "weighted", value_weights=weights
            )
        )
    return model


def _add_requests(
    model: tb2lp.Model, row: Sequence[tb2lp.Variable], nurse: Record, numbers: Mapping[str, int]
) -> None:
    for key, wanted in (("onRequests", True), ("offRequests", False)):
        for request in nurse[key] or ():
            variable, shift = row[request["day"]], numbers[request["shift"]]
            model.add_table(
                [variable], [request["weight"] * ((value == shift) != wanted) for value in variable.domain]
            )


def _totals(
    row: Sequence[tb2lp.Variable], nurse: Record, minutes: Mapping[int, int]
) -> Iterator[tb2lp.LinearCostFunction]:
    unit = math.gcd(*minutes.values())
    least, most = -(-nurse["minTotalMinutes"] // unit), nurse["maxTotalMinutes"] // unit
    weights = {shift: length // unit for shift, length in minutes.items()}
    if set(weights.values()) == {1}:
        yield tb2lp.SoftAmong(row, list(weights), lower=least, upper=most, weight=math.inf)
    else:
        yield tb2lp.SoftSlidingSum(row, [(0, len(row), least, most)], value_weights=weights, weight=math.inf)
    for shift, times in enumerate(nurse["maxShifts"], 1):
        if 0 < times < len(row):
            yield tb2lp.SoftAmong(row, [shift], lower=0, upper=times, weight=math.inf)


def _automaton(
    row: Sequence[tb2lp.Variable], nurse: Record, banned: set[tuple[int, int]]
) -> tb2lp.LinearCostFunction:
    shifts = [OFF, *(shift for shift, times in enumerate(nurse["maxShifts"], 1) if times)]
    layer = [State()]
    numbers = {State(): 0}
    transitions = []
    for _ in row:
        arcs = [
            (state, shift, after)
            for state in layer
            for shift in shifts
            if (state.shift, shift) not in banned and (after := _step(state, shift, nurse))
        ]
        layer = list(dict.fromkeys(after for _, _, after in arcs))
        numbers |= {state: number for number, state in enumerate(layer, len(numbers))}
        transitions += [(numbers[state], shift, numbers[after]) for state, shift, after in arcs]
    ends = [numbers[state] for state in layer]
    return tb2lp.WeightedRegular(row, tb2lp.Automaton(len(numbers), [0], ends, transitions))


def _step(state: State, shift: int, nurse: Record) -> State | None:
    """Return the state after one more day, or None if that breaks a rule."""
    works, worked = shift != OFF, state.shift != OFF
    shortest = nurse["minConsecutiveShifts" if worked else "minConsecutiveDaysOff"]
    if works != worked and state.run < min(shortest, state.day):
        return None
    run = state.run + 1 if works == worked else 1
    if not works:
        return State(state.day + 1, OFF, min(run, nurse["minConsecutiveDaysOff"]), state.weekends)
    weekends = state.weekends + (state.day % 7 == SATURDAY or (state.day % 7 == SUNDAY and not worked))
    if (
        state.day in nurse["daysOff"]
        or run > nurse["maxConsecutiveShifts"]
        or weekends > nurse["maxWeekends"]
    ):
        return None
    return State(state.day + 1, shift, run, weekends)
