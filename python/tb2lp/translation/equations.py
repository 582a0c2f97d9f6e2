"""Finds the unknowns that an equation defines: counts, totals, truths and other names for a term."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cache
from operator import countOf
from typing import NamedTuple

from tb2lp.translation.domains import Domain
from tb2lp.translation.fill import FEW_COPIES, SHORT
from tb2lp.translation.program import Program
from tb2lp.translation.terms import Sum, Term, Unknown, briskly, summands, used_by_value
from tb2lp.util.stopping import stoppable

MOST_NARROW = 1024
"""Values up to which an integer that only stands in sums is a variable of the network."""

ALWAYS_NARROW = 64
"""Values up to which it is one in however many sums it stands."""

_MOST_FILL = 1000


class Definition(NamedTuple):
    """A term that stands for an unknown, and the requirements that it settles, with what is left of each."""

    term: Term
    settles: Mapping[Term, Domain | None]


def equations(program: Program) -> list[tuple[Term, int]]:
    """Return the sums of unknowns and other terms that have one value left, with that value."""
    found = [
        (term, left.low)
        for term, domain in briskly(program.requirements.items())
        if type(term) is Sum
        and Unknown in map(type, term.args)
        and (left := domain & term.possible).size == 1
    ]
    # An equation with one unknown has no other way to be of use.
    return sorted(found, key=lambda equation: countOf(map(type, equation[0].args), Unknown) > 1)


def definitions(
    program: Program, domains: Mapping[Unknown, Domain], kept: Collection[Unknown]
) -> dict[Unknown, Definition]:
    """Return the definitions by equations, but for those of the origins `kept`. Some may form a circle."""
    if not (given := equations(program)):
        return {}
    by_value, uses = used_by_value(program.terms()), cache(program.uses)

    def fills(unknown: Unknown, length: int) -> bool:
        """Return whether the unknown is better kept than written out in all the sums that it stands in."""
        if length <= SHORT or domains[unknown].size > MOST_NARROW:
            return False
        return uses()[unknown] > FEW_COPIES and uses()[unknown] * length > _MOST_FILL

    found: dict[Unknown, Definition] = {}
    for term, value in stoppable(given):
        factors = summands(term)[0]
        if kept and any(isinstance(one, Unknown) and one.origin in kept for one in factors):
            continue
        choices = [
            one
            for one in _candidates(factors, domains, by_value, program.objective)
            if one not in found and domains[one].size > 1 and not fills(one, len(factors))
        ]
        if choices:
            sign = factors.pop(choices[0])
            rest = program.build.total(((arg, -sign * own) for arg, own in factors.items()), sign * value)
            found[choices[0]] = Definition(rest, {term: None})
    return found


def _candidates(
    factors: Mapping[Term, int],
    domains: Mapping[Unknown, Domain],
    by_value: set[Term],
    objective: Term | None,
) -> list[Unknown]:
    """Return the unknowns that are better computed from the others, the best first.

    One of many alike, as in "exactly one of these", is not. Nor is one whose single values matter to other
    terms, unless it is plainly the total.
    """
    unknowns = [term for term in factors if isinstance(term, Unknown)]
    if len(unknowns) == 1:
        return unknowns if abs(factors[unknowns[0]]) == 1 else []
    ends = {term: domains[term] if isinstance(term, Unknown) else term for term in factors}
    spans = {term: abs(factor) * (ends[term].high - ends[term].low) for term, factor in factors.items()}
    second = sorted(spans.values())[-2]
    rising = sum(factor > 0 for factor in factors.values())
    ranks = {}
    for one in unknowns:
        if abs(factors[one]) != 1:
            continue
        alone = (rising if factors[one] > 0 else len(factors) - rising) == 1
        aim = len(factors) > 2 and objective is not None and objective.anchor is one
        widest, summed = spans[one] > second, one not in by_value
        if len(factors) == 2 or aim or widest or (summed and (alone or spans[one] > 1)):
            ranks[one] = aim, widest, summed, alone, one.number
    return sorted(ranks, key=ranks.__getitem__, reverse=True)
