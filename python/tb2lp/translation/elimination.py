"""Finds the priced unknowns that depend on two others at most, such as the length of one leg of a tour.

Such an unknown can take its cheapest value for each pair of theirs, and its cost becomes their table. This
keeps an optimum but not every solution.
"""

from __future__ import annotations

import math

import numpy as np

from tb2lp.translation.domains import TRUE
from tb2lp.translation.equations import Definition
from tb2lp.translation.program import Program
from tb2lp.translation.terms import Cells, Entry, Term, Unknown, briskly, reachable, summands, tabulate
from tb2lp.util.stopping import stoppable

_MOST_CELLS = 200_000
_MOST_PAIRS = 10_000
_FORBIDDEN = np.iinfo(np.int64).max


def eliminations(program: Program) -> dict[Unknown, Definition]:
    """Return their definitions, which form no circle. The program is told which pairs leave one a value."""
    costs = summands(program.objective or program.build.constant(0))[0]
    roots = list(dict.fromkeys([*program.requirements, *costs]))
    if not costs:
        return {}
    anchors = ({arg.anchor for arg in root.args} for root in briskly(roots) if len(root.args) > 3)
    free = set(program.unknowns).difference(*(own for own in anchors if len(own) > 3))
    if free.isdisjoint(reachable(costs) if free else ()):
        return {}
    scopes: dict[Term, frozenset[Term] | None] = {}
    for term in briskly(program.terms()):
        scope: frozenset[Term] | None = frozenset([term] if type(term) is Unknown else ())
        for part in map(scopes.__getitem__, term.args):
            if part is None or scope is None or len(scope := scope | part if scope else part) > 3:
                scope = None
                break
        scopes[term] = scope
    kept = set(reachable(root for root in roots if scopes[root] is None))
    buckets: dict[Term, list[Term]] = {}
    for root in briskly(roots):
        for one in scopes[root] or ():
            buckets.setdefault(one, []).append(root)

    found = {}
    for unknown in stoppable(reversed(program.unknowns)):
        bucket = buckets.get(unknown, [])
        if unknown in kept or not any(root in costs for root in bucket):
            continue
        around = {one for root in bucket for one in scopes[root] or ()} - {unknown}
        others = sorted(around, key=lambda one: one.number)
        pairs = math.prod(one.high - one.low + 1 for one in others)
        if len(others) > 2 or pairs > _MOST_PAIRS or pairs * unknown.possible.size > _MOST_CELLS:
            continue
        own = {root: costs[root] for root in bucket if root in costs}
        if definition := _cheapest(program, unknown, others, bucket, own):
            found[unknown] = definition
            kept.update(others)
    return found


def _cheapest(
    program: Program, unknown: Unknown, others: list[Term], bucket: list[Term], costs: dict[Term, int]
) -> Definition | None:
    build = program.build
    if max(max(-one.low, one.high) for one in (unknown, *others)) >= 2**60:
        return None
    values: Cells = np.array([*unknown.possible.values()])
    axes = np.ix_(*(np.arange(one.low, one.high + 1) for one in others), values)
    given = dict(zip([*others, unknown], axes, strict=True))
    if (prices := tabulate(build.total(costs.items()), given)) is None:
        return None
    prices = np.broadcast_to(prices, np.broadcast_shapes(*(axis.shape for axis in axes)))
    rows = [root for root in bucket if root in program.requirements]
    for row in rows:
        if (cells := tabulate(row, given)) is None:
            return None
        prices = np.where(program.requirements[row].holds_each(cells), prices, _FORBIDDEN)
    index = build.constant(0)
    for one in others:
        index = build.total([(index, one.high - one.low + 1), (one, 1)], -one.low)
    possible = (prices.min(axis=-1) < _FORBIDDEN).astype(int)
    program.require(build.make(Entry, [index], tuple(possible.ravel().tolist())), TRUE)
    best = tuple(values[prices.argmin(axis=-1)].ravel().tolist())
    return Definition(build.make(Entry, [index], best), dict.fromkeys(rows))
