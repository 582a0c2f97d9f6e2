"""Finds the unknowns that only pay for what some rows miss by, such as a shortage or a makespan.

The objective pushes such a slack one way, and rows push it back. It can take the first value that those rows
allow, which keeps an optimum but not every solution.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from statistics import median_low
from typing import NamedTuple

from tb2lp import limits
from tb2lp.translation.builder import Builder
from tb2lp.translation.domains import Domain, at_least, at_most
from tb2lp.translation.equations import MOST_NARROW, Definition
from tb2lp.translation.fill import Fill
from tb2lp.translation.program import Program
from tb2lp.translation.terms import Constant, Maximum, Member, Term, Unknown, briskly, reachable, summands
from tb2lp.util.stopping import stoppable


class _Use(NamedTuple):
    """An unknown's part in a row: itself, or a condition on it."""

    row: Term
    summand: Term
    factor: int


def slacks(program: Program) -> dict[Unknown, Definition]:
    """Return the definitions of slacks."""
    build = program.build
    build.fill = Fill()  # A row is written out once for its slack, however it came about.
    costs = summands(program.objective or build.constant(0))[0]
    inner = [term for term in costs if type(term) is not Unknown]
    uses: dict[Term, list[_Use]] = {}
    if not any(one in costs or one.possible.size > MOST_NARROW for one in briskly(program.unknowns)):
        return {}
    for row, domain in briskly(program.requirements.items()):
        for term, factor in summands(row)[0].items():
            unknown = term.args[0] if type(term) is Member else term
            if type(unknown) is Unknown and len(domain.ranges) == 1:
                uses.setdefault(unknown, []).append(_Use(row, term, factor))
            else:
                inner.append(term)
    taken = set(reachable(inner))
    found = {}
    for unknown in stoppable(reversed(program.unknowns)):
        own, wide = uses.get(unknown, []), unknown.possible.size > MOST_NARROW
        if unknown in taken or len(unknown.possible.ranges) > 1 or len({use.row for use in own}) < len(own):
            continue
        if not wide and (unknown not in costs or len(own) > 2):
            continue
        sign = -1 if costs.get(unknown, 0) < 0 else 1
        pushes = list(_pushes(program, unknown, own, sign))
        floor = build.constant(sign * (unknown.low if sign > 0 else unknown.high))
        if len(needs := [push for push in pushes if push]) < len(pushes):
            continue
        if not needs and abs(floor.low) > limits.MAX_COEFFICIENT:
            continue
        if not wide and 0 < len(needs) < len(own):
            continue
        least = [build.total(*need) for _, need, _ in needs]
        if wide or _exclusive(build, least):
            term = build.scaled(build.maximum([floor, *least]), sign)
            found[unknown] = Definition(term, {row: left for row, _, left in needs})
            taken.update(reachable(least, taken.__contains__))
    return found


def balanced(build: Builder, objective: Term) -> Term:
    """Return the same objective, with `(a + b) * max(0, s) - b * s` as `a * max(0, s) + b * max(0, -s)`.

    The first is what two slacks in one equation leave. The second has no negative part.
    """
    costs = summands(objective)[0]
    changes: list[tuple[Term, int]] = []
    for term, price in stoppable([*costs.items()]):
        if type(term) is not Maximum or price < 0 or len(term.args) != 2:
            continue
        floor, level = sorted(term.args, key=lambda arg: type(arg) is not Constant)
        factors = summands(level)[0]
        rebate = min(price, median_low(-costs.get(one, 0) // own for one, own in factors.items()))
        if type(floor) is Constant and rebate > 0:
            excess = build.difference(level, floor)
            shortage = build.maximum([build.constant(0), build.scaled(excess, -1)])
            changes += [(shortage, rebate), (level, rebate), (term, -rebate)]
            costs.update({one: costs.get(one, 0) + rebate * own for one, own in factors.items()})
    changed = build.in_full(build.total([(objective, 1), *changes]))
    return changed if changed.low > objective.low else objective


def _exclusive(build: Builder, needs: list[Term]) -> bool:
    """Return whether one row of the network can price them: there is one, or two are opposite."""
    return len(needs) == 1 or type(build.add(needs)) is Constant


def _pushes(
    program: Program, unknown: Unknown, uses: list[_Use], sign: int
) -> Iterator[tuple[Term, tuple[list[tuple[Term, int]], int], Domain | None] | None]:
    """Yield each row that pushes `sign * unknown` up, the least that it allows, and the row's other side.

    That least is given as the parts and the constant of a sum. Yield None for a row that pushes in a way that
    no sum states.
    """
    low, high = sorted((sign * unknown.low, sign * unknown.high))
    for row, summand, factor in stoppable(uses):
        rising, step = factor * sign, None
        if summand is not unknown:
            holds = summand.data.preimage(sign, 0) & Domain.between(low, high)
            if len(holds.ranges) > 1 or (holds.low > low and holds.high < high):
                yield None
                return
            rising, step = (factor, holds.low) if holds.low > low else (-factor, holds.high + 1)
        domain = program.requirements[row]
        need, other = (domain.low, domain.high) if rising > 0 else (domain.high, domain.low)
        if abs(need) == math.inf:
            continue
        # What is missing while the unknown is at its least.
        at_floor = sign * low if step is None else summand.value([sign * low])
        way = 1 if rising > 0 else -1
        offset = way * (need - factor * at_floor)
        own = min(way * factor * summand.low, way * factor * summand.high)
        most = offset + own - min(way * row.low, way * row.high)
        if abs(factor) != 1 or (step is not None and most > 1):
            yield None
            return
        left = None if abs(other) == math.inf else at_most(other) if rising > 0 else at_least(other)
        rise = 1 if step is None else step - low
        yield row, ([(row, -way * rise), (summand, way * factor * rise)], offset * rise + low), left
