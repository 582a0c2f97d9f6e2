"""INRC-II and the course and exam timetables, judged by the evaluators of the other tiers."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from benchmarks.in_cpmpy import named
from benchmarks.real import Lookup, courses, exams
from benchmarks.rosters import inrc2
from benchmarks.rosters.wordings import CpmpyModel


def build_ward(ward: inrc2.Ward) -> CpmpyModel:
    """A shift, or 0 for none, and a skill per nurse and day."""
    import cpmpy as cp

    number = {kind: at for at, kind in enumerate([inrc2.OFF, *ward.shifts])}
    shape = (len(ward.nurses), ward.days)
    shift = cp.intvar(0, len(ward.shifts), shape=shape, name="shift")
    skill = cp.intvar(0, len(ward.skills) - 1, shape=shape, name="skill")
    model, costs = cp.Model(), []
    for (day, kind, needed), (minimal, optimal) in ward.cover.items():
        if optimal:
            staff = cp.sum((shift[:, day] == number[kind]) & (skill[:, day] == ward.skills.index(needed)))
            model += staff >= minimal
            costs.append(30 * cp.max([0, optimal - staff]))
    for nurse, row, used in zip(ward.nurses.values(), shift, skill, strict=True):
        contract, past = nurse.contract, nurse.history
        model += [used != at for at, one in enumerate(ward.skills) if one not in nurse.skills]
        model += [row[0] != number[later] for later in ward.banned.get(past.last, ())]
        for kind, limits in ward.shifts.items():
            on = row == number[kind]
            model += [on[:-1].implies(row[1:] != number[later]) for later in ward.banned[kind]]
            costs += _run_costs(on, past.same_shift * (past.last == kind), limits, 15)
        works = row != 0
        costs += _run_costs(works, past.days_on, contract.days_on, 30)
        costs += _run_costs(row == 0, past.days_off, contract.days_off, 30)
        costs += [10 * (row[day] == number[kind]) for day, kind in sorted(nurse.unwanted)]
        total = past.shifts + cp.sum(works)
        costs.append(20 * cp.max([0, contract.shifts[0] - total, total - contract.shifts[1]]))
        saturdays, sundays = works[5::7], works[6::7]
        costs.append(30 * cp.max([0, past.weekends + cp.sum(saturdays | sundays) - contract.weekends]))
        if contract.whole_weekends:
            costs.append(30 * cp.sum(saturdays != sundays))
    model.minimize(cp.sum(costs))
    return CpmpyModel(model, named("shift", shift, ward.nurses) | named("skill", skill, ward.nurses))


def _run_costs(days: Sequence[Any], so_far: int, limits: inrc2.Limits, weight: int) -> Iterator[Any]:
    """Price each day that makes a run too long, and each run that ends too early."""
    import cpmpy as cp

    least, most = limits
    for day in range(len(days)):
        if day + so_far >= most:
            yield weight * cp.all(days[max(0, day - most) : day + 1])
        for length in range(1, least):
            start = day - length
            if start > 0 or start == -so_far:
                before = [~days[start - 1]] if start > 0 else []
                yield weight * (least - length) * cp.all([*before, *days[max(0, start) : day], ~days[day]])


def evaluate_ward(ward: inrc2.Ward, value: Lookup) -> float:
    def duty(_: str, *key: object) -> str:
        shift, skill = value("shift", *key), value("skill", *key)
        return inrc2.duty(list(ward.shifts)[shift - 1], ward.skills[skill]) if shift else inrc2.OFF

    return inrc2.evaluate(ward, duty)


def build_courses(term: courses.Term) -> CpmpyModel:
    """A period and a room per lecture. A course's lectures are in the order of their periods."""
    import cpmpy as cp

    owners = [course.name for course in term.courses for _ in range(course.lectures)]
    period = cp.intvar(0, len(term.periods) - 1, shape=len(owners), name="period")
    room = cp.intvar(0, len(term.seats) - 1, shape=len(owners), name="room")

    def lectures(*names: str) -> list[int]:
        return [at for at, owner in enumerate(owners) if owner in names]

    model, costs = cp.Model(cp.AllDifferent(period * len(term.seats) + room)), []
    teachers = defaultdict(list)
    for course in term.courses:
        teachers[course.teacher].append(course.name)
        own = lectures(course.name)
        model += [period[one] < period[other] for one, other in itertools.pairwise(own)]
        standing = cp.cpm_array([max(0, course.students - seats) for seats in term.seats.values()])
        costs += [standing[one] for one in room[own]]
        costs.append(5 * cp.max([0, course.days - cp.NValue(period[own] // term.hours)]))
        costs.append(cp.NValue(room[own]) - 1)
    model += [period[lectures(name)] != closed for name, closed in term.unavailable]
    model += [cp.AllDifferent(period[lectures(*names)]) for names in (*teachers.values(), *term.curricula)]
    for names in term.curricula:
        busy = [cp.any(period[lectures(*names)] == at) for at in term.periods]
        for at in term.periods:
            beside = [busy[other] for other in (at - 1, at + 1) if other // term.hours == at // term.hours]
            costs.append(2 * (busy[at] & ~cp.any(beside)))
    model.minimize(cp.sum(costs))
    return CpmpyModel(model, named("period", period) | named("room", room))


def evaluate_courses(term: courses.Term, value: Lookup) -> float:
    rooms, lecture = list(term.seats), itertools.count()
    held = {
        (course.name, value("period", at)): rooms[value("room", at)]
        for course in term.courses
        for at in itertools.islice(lecture, course.lectures)
    }
    return courses.evaluate(term, lambda _, *key: held.get(key, courses.NONE))


def build_exams(enrolment: exams.Enrolment) -> CpmpyModel:
    """A period per exam, and a price by distance for each pair that shares students."""
    import cpmpy as cp

    periods, students = enrolment
    period = cp.intvar(0, periods - 1, shape=max(map(max, students)), name="period")
    price = cp.cpm_array([0, 16, 8, 4, 2, 1, *[0] * periods][:periods])
    shared = Counter(pair for own in students for pair in itertools.combinations(own, 2))
    model, costs = cp.Model(), []
    for (one, other), count in sorted(shared.items()):
        model += period[one - 1] != period[other - 1]
        costs.append(count * price[abs(period[one - 1] - period[other - 1])])
    model.minimize(cp.sum(costs))
    return CpmpyModel(model, named("exam", period, range(1, len(period) + 1)))
