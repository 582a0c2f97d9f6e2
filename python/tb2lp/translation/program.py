"""A constraint program: unknowns, the sets in which terms must lie, and a term to minimise."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from tb2lp.translation.builder import Builder
from tb2lp.translation.domains import EVERYTHING, NOTHING, TRUE, Domain, at_most
from tb2lp.translation.terms import (
    ENDLESS,
    Maximum,
    Member,
    Sum,
    Term,
    Unknown,
    arguments,
    briskly,
    reachable,
)
from tb2lp.util.stopping import stoppable

_FEW_RANGES = 64


class Phase(NamedTuple):
    """Terms to branch on, with MiniZinc's names for how the next of them is chosen, and its value."""

    terms: Sequence[Term]
    variable: str
    value: str


class Program:
    """Each key of `requirements` must take a value in its set. `search` is the advised order of branching."""

    def __init__(self, build: Builder | None = None) -> None:
        self.build = build or Builder()
        self.unknowns: list[Unknown] = []
        self._requirements: dict[Term, Domain] = {}
        self._excluded: dict[Term, list[Domain]] = {}
        """What has yet to be taken from sets of many ranges, which are slow to copy one rule at a time."""
        self._pairs: dict[tuple[Term, Term], list[tuple[Domain, Domain]]] = {}
        """The clauses on two unknowns that have yet to be merged. Each has a set for either."""
        self.objective: Term | None = None
        self.search: list[Phase] = []
        self.truths: Sequence[Term] = ()
        """Conditions that the model has named. One that narrowing decides is required by itself."""
        self._walked: tuple[list[Term], list[Term]] = [], []

    @property
    def requirements(self) -> dict[Term, Domain]:
        """The set of each term that has one."""
        build = self.build
        for pair, clauses in [*self._pairs.items()]:
            left = (one.possible & self._requirements.get(one, EVERYTHING) for one in pair)
            for sets in _merged(tuple(clauses), *left):
                self.restrict(*build.reduced(build.add(map(build.member, pair, sets)), TRUE))
            del self._pairs[pair]
        for term, excluded in [*self._excluded.items()]:
            self.restrict(term, ~Domain.union(excluded))
            del self._excluded[term]
        return self._requirements

    @requirements.setter
    def requirements(self, requirements: dict[Term, Domain]) -> None:
        self._requirements, self._excluded, self._pairs = requirements, {}, {}

    def declare(self, name: str, domain: Domain, origin: Unknown | None = None) -> Term:
        """Return a new unknown; or a constant, if there is no choice."""
        if (ranges := domain.ranges) and (ranges[0][0] == -math.inf or ranges[-1][1] == math.inf):
            ranges = (domain := domain & Domain.between(-ENDLESS, ENDLESS)).ranges
        if not ranges:
            self.refute()
            return self.build.constant(0)
        if ranges[0][0] == ranges[-1][1]:
            return self.build.constant(domain.low)
        self.unknowns.append(unknown := Unknown(name, domain, origin))
        return unknown

    def require(self, term: Term, domain: Domain = TRUE) -> None:
        """Have `term` lie in `domain`; by default, have a condition hold."""
        for part, own in split(self.build, term, domain):
            is_pair = len(args := part.args) == 2 and type(args[0]) is type(args[1]) is Member
            if is_pair and (both := literals(self.build, part, own)):
                one, other = both
                if type(one) is type(other) is Member and self.pair(
                    one.args[0], one.data, other.args[0], other.data
                ):
                    continue
            if len(self._requirements.get(part, NOTHING).ranges) > _FEW_RANGES:
                self._excluded.setdefault(part, []).append(~own)
            else:
                self.restrict(part, own)

    def pair(self, first: Term, own: Domain, second: Term, theirs: Domain) -> bool:
        """Have either term lie in its set and return True, if they are two unknowns."""
        if first is second or type(first) is not Unknown or type(second) is not Unknown:
            return False
        if first.number > second.number:
            first, own, second, theirs = second, theirs, first, own
        self._pairs.setdefault((first, second), []).append((own, theirs))
        return True

    def restrict(self, term: Term, domain: Domain) -> None:
        """Add a requirement that is as simple as `split` leaves it."""
        if domain == EVERYTHING:
            return
        if (left := domain & known if (known := self._requirements.get(term)) else domain).ranges:
            self._requirements[term] = left
        else:
            self.refute()

    def refute(self) -> None:
        """Note that there is no solution."""
        self._requirements[self.build.constant(0)] = NOTHING

    @property
    def is_refuted(self) -> bool:
        """Whether it is plain that there is no solution."""
        return self.build.constant(0) in self.requirements

    def roots(self) -> list[Term]:
        """Return the terms that are required of or minimised."""
        return [*self.requirements, *filter(None, [self.objective])]

    def terms(self) -> list[Term]:
        """Return the roots and all within them, each after its arguments. The list is not to be changed."""
        if (roots := self.roots()) != self._walked[0]:
            self._walked = roots, reachable(roots)
        return self._walked[1]

    def uses(self) -> Counter[Term]:
        """Return how often each term is a root or an argument."""
        return Counter(chain(self.roots(), chain.from_iterable(map(arguments, briskly(self.terms())))))


@lru_cache(maxsize=1024)
def _merged(
    clauses: tuple[tuple[Domain, Domain], ...], first: Domain, second: Domain
) -> list[tuple[Domain, Domain]]:
    """Return clauses that say the same of two unknowns in these sets. Two that agree on either become one."""
    banned = [(first & ~own, second & ~theirs) for own, theirs in stoppable(clauses)]
    for _ in range(2):
        partners: dict[Domain, list[Domain]] = {}
        for own, theirs in banned:
            if own.ranges and theirs.ranges:
                partners.setdefault(own, []).append(theirs)
        banned = [(Domain.union(theirs), own) for own, theirs in stoppable(partners.items())]
    return [(~own, ~theirs) for own, theirs in banned]


def literals(build: Builder, term: Term, domain: Domain) -> list[Term]:
    """Return the conditions of which a requirement is the disjunction, if it is one."""
    if type(term) is not Sum or len(domain.ranges) != 1:
        return []
    if domain.ranges[0] not in ((term.low + 1, math.inf), (-math.inf, term.high - 1)):
        return []
    sign = 1 if domain.high == math.inf else -1
    if not all(arg.is_boolean for arg in term.args):
        return []
    return [
        arg if sign * factor > 0 else build.negation(arg)
        for arg, factor in zip(term.args, term.data[0], strict=True)
    ]


def split(build: Builder, term: Term, domain: Domain) -> Iterator[tuple[Term, Domain]]:
    """Yield simple requirements that together say that `term` is in `domain`. A clause becomes a sum."""
    stack = [(term, domain)]
    while stack:
        term, domain = build.reduced(*stack.pop())
        if domain == EVERYTHING:
            continue
        if type(term) is not Maximum or not domain.ranges:
            yield term, domain
        elif domain.high < math.inf:
            stack += [(part, at_most(domain.high)) for part in reversed(term.args)]
            stack.append((term, Domain((*domain.ranges[:-1], (domain.ranges[-1][0], math.inf)))))
        elif all(part.is_boolean for part in term.args):
            stack.append((build.add(term.args), TRUE))
        else:
            yield term, domain
