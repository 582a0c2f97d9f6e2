"""Finds the unknowns that are a function of one other term, by the table of the rules on just those two.

Such are either end of `abs(x - y) == 238` if each value has one partner, and the result of
`if day <= 5 then 0 else day - 5`. This keeps every solution.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from tb2lp.translation.domains import EVERYTHING, Domain
from tb2lp.translation.equations import Definition
from tb2lp.translation.fill import SHORT
from tb2lp.translation.program import Program
from tb2lp.translation.terms import Constant, Entry, Member, Sum, Term, Unknown, briskly, number, tabulate
from tb2lp.util.stopping import stoppable

_MOST_SPAN = 4096
_MOST_CELLS = 250_000


def dependents(program: Program) -> dict[Unknown, Definition]:
    """Return their definitions, which may form a circle. The rules stay, as rules on the other term."""
    found: dict[Unknown, Definition] = {}
    for pair, rows in stoppable(_tables(program).items()):
        ends = sorted(pair, key=number)
        if any(max(-one.low, one.high) >= 2**60 for one in ends):
            continue
        left = [one.possible & program.requirements.get(one, EVERYTHING) for one in ends]
        if not 0 < math.prod(own.size for own in left) <= _MOST_CELLS:
            continue
        values = [np.array([*own.values()]) for own in left]
        given = dict(zip(ends, np.ix_(*values), strict=True))
        allowed = np.ones([*map(len, values)], dtype=np.bool_)
        for row in rows:
            if (cells := tabulate(row, given)) is not None:
                allowed &= program.requirements[row].holds_each(cells)
        for at, table in ((1, allowed), (0, allowed.T)):
            unknown, source = ends[at], ends[1 - at]
            if type(unknown) is not Unknown or unknown in found or source.high - source.low >= _MOST_SPAN:
                continue
            if (partners := table.sum(axis=1)).max() == 1:
                images = values[at][table.argmax(axis=1)][partners > 0]
                # A value without a partner gets that of a neighbour, which leaves the bounds tight.
                near = values[1 - at][partners > 0].searchsorted(np.arange(source.low, source.high + 1))
                entries = tuple(images.take(near, mode="clip").tolist())
                index = program.build.scaled(source, 1, -source.low)
                found[unknown] = Definition(program.build.make(Entry, [index], entries), {})
                break
    return found


def _tables(program: Program) -> dict[frozenset[Term], list[Term]]:
    """Return the requirements on each two terms that some sum may pin to each other."""
    tables: dict[frozenset[Term], list[Term]] = {pair: [] for pair in _pinned(program)}
    ends: set[Term] = set().union(*tables)
    scopes: dict[Term, frozenset[Term]] = {}
    for term in briskly(program.terms() if tables else ()):
        if term in ends or type(term) is Constant:
            scopes[term] = frozenset([term] if term in ends else ())
        elif term.args and all(map(scopes.__contains__, term.args)):
            if len(scope := frozenset().union(*map(scopes.__getitem__, term.args))) > 2:
                continue
            scopes[term] = scope
            if scope in tables and term in program.requirements:
                tables[scope].append(term)
    return {pair: rows for pair, rows in tables.items() if rows}


def _pinned(program: Program) -> Iterator[frozenset[Term]]:
    """Yield an unknown and another anchor, if a sum of just those has to be, or may be, at single values."""
    sums = {
        term
        for term in briskly(program.terms())
        if type(term) is Sum and 1 < len(term.args) <= SHORT and Unknown in map(type, term.args)
    }
    pairs = {term: pair for term in briskly(sums) if len(pair := {arg.anchor for arg in term.args}) == 2}
    for term in briskly(program.terms() if pairs else ()):
        if type(term) is Member and term.args[0] in pairs:
            if _pins(term.data) or _pins(~term.data):
                yield frozenset(pairs[term.args[0]])
        elif term in pairs and _pins(program.requirements.get(term, EVERYTHING)):
            yield frozenset(pairs[term])


def _pins(domain: Domain) -> bool:
    return any(low == high for low, high in domain.ranges)
