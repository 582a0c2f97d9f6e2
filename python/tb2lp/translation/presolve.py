"""Undoes the flattening of a program: what is left are the unknowns that somebody has to choose."""

from __future__ import annotations

import copy
import math
from collections.abc import Collection, Iterator, Mapping
from itertools import chain, repeat

from tb2lp.translation.cases import HUGE, narrow_by_cases
from tb2lp.translation.dependents import dependents
from tb2lp.translation.domains import EVERYTHING, Domain, End, at_most, only
from tb2lp.translation.elimination import eliminations
from tb2lp.translation.equations import ALWAYS_NARROW, Definition, definitions, equations
from tb2lp.translation.fill import SHORT
from tb2lp.translation.narrowing import EmptyError, Narrowing
from tb2lp.translation.program import Program
from tb2lp.translation.slacks import balanced, slacks
from tb2lp.translation.terms import Sum, Term, Unknown, affine, arguments, briskly, reachable
from tb2lp.util.stopping import check_stop, stoppable

_ROUNDS = 3

_WIDEST = 2**40
"""An unknown with more values is searched only within `HUGE` of its value nearest to zero."""

_LOOSEST = 2**10
_LONGEST_CHAIN = 8
"""Definitions within one another, after which a term that spans `_LOOSEST` times its unknown is not used."""


class Presolved:
    """A smaller `program`, and in `images` the term of it that stands for each unknown of the one `given`.

    With `enumerating`, the two have the same solutions. Otherwise they have the same optimum, if that is at
    most `ceiling`, and a bound on the objective is taken out: as `ceiling`, and if `floored` as `floor`.
    `wide` lists the unknowns with too many values for a full search.
    """

    def __init__(self, given: Program, *, enumerating: bool, floored: bool, ceiling: End = math.inf) -> None:
        requirements = dict(given.requirements)
        self.program = copy.copy(given)
        self.program.requirements = requirements
        self.program.build = copy.copy(given.build)  # Or a program that is solved often would grow.
        self.images: dict[Term, Term] = {unknown: unknown for unknown in given.unknowns}
        self.floor: End = -math.inf
        self.ceiling = ceiling
        self._kept: set[Unknown] = set()
        if given.objective is not None and ceiling < math.inf:
            self.program.require(given.objective, at_most(ceiling))
        try:
            self._define()
            if found := dependents(self.program):
                self._substitute(found, {})
                self._define()
            if not enumerating:
                self._take_bounds(floored)
                for find in (slacks, eliminations):
                    if found := find(self.program):
                        self._substitute(found, {})
                        self._take_bounds(floored)
                self._fix_idle()
                if self.program.objective is not None:
                    self.program.objective = balanced(self.program.build, self.program.objective)
            self._narrow_huge()
        except EmptyError:
            self.program = Program(self.program.build)
            self.program.refute()
        self.wide = [one for one in stoppable(self.program.unknowns) if one.possible.size > _WIDEST]

    def guess(self) -> None:
        """Cut the domains of the `wide` unknowns, by which solutions may be lost."""
        self._substitute({}, {unknown: _near_zero(unknown, HUGE) for unknown in self.wide})

    def _define(self) -> None:
        for number in range(_ROUNDS):
            narrowing = Narrowing(self.program)
            domains, decided = narrowing.domains(), narrowing.decided()
            for one in (counted := _counted(self.program)):
                if 1 < domains[one].size < one.possible.size:
                    self.program.require(one, domains[one])
                    domains[one] = one.possible
            found = definitions(self.program, domains, self._kept)
            if number and not found and all(one.possible == own for one, own in briskly(domains.items())):
                break
            self._substitute(found, domains, decided)
            bounded = {term for term in self.program.requirements if type(term) is Unknown}
            if bounded.issubset(counted) and not equations(self.program):
                break

    def _take_bounds(self, floored: bool) -> None:
        """The search bounds the objective better than a row does, and seldom goes below a user's floor."""
        program = self.program
        if program.objective is None or program.is_refuted:
            return
        core, factor, constant = affine(program.objective)
        if (full := program.build.in_full(core)) is not core:  # Each summand is to have its own price.
            program.objective = program.build.scaled(full, factor, constant)
            program.require(full, program.requirements.pop(core, EVERYTHING))
            core, factor, constant = affine(program.objective)
        if (domain := program.requirements.get(core)) is None or type(core) is Unknown or program.is_refuted:
            return
        low, high = sorted((factor * domain.low + constant, factor * domain.high + constant))
        self.ceiling = min(self.ceiling, high)
        self.floor = max(self.floor, low) if floored else self.floor
        taken = Domain.between(low if floored else -math.inf, high).preimage(factor, constant)
        del program.requirements[core]
        program.require(core, ~(~domain & taken))

    def _fix_idle(self) -> None:
        used = set(self.program.terms())
        if idle := {one: _near_zero(one, 0) for one in stoppable(self.program.unknowns) if one not in used}:
            self._substitute({}, idle)

    def _narrow_huge(self) -> None:
        if any(unknown.possible.size > HUGE for unknown in stoppable(self.program.unknowns)):
            narrow_by_cases(narrowing := Narrowing(self.program))
            domains = narrowing.domains()
            if any(one.possible != own for one, own in stoppable(domains.items())):
                self._substitute({}, domains)

    def _substitute(
        self,
        found: Mapping[Unknown, Definition],
        domains: Mapping[Unknown, Domain],
        decided: Mapping[Term, int] | None = None,
    ) -> None:
        """Rebuild the program. A truth that is `decided` becomes a constant, and a requirement of its own."""
        old, new = self.program, Program(self.program.build)
        found = _in_order(found)
        built_on = set(reachable(term for term, _ in found.values()))
        images: dict[Term, Term] = {}
        depths: dict[Term, int] = {}  # Of the definitions within one another.
        truths: list[tuple[Term, Domain]] = []

        def keep(unknown: Unknown) -> None:
            if (domain := domains.get(unknown, unknown.possible)) == unknown.possible:
                new.unknowns.append(unknown)
                images[unknown] = unknown
            else:
                images[unknown] = new.declare(unknown.name, domain, unknown.origin)

        def rebuild(terms: list[Term]) -> None:
            image = images.__getitem__
            for term in briskly(terms):
                for arg in term.args:
                    if images[arg] is not arg:
                        images[term] = new.build.rebuilt(term, [*map(image, term.args)])
                        break
                else:
                    images[term] = term
                if decided and term in decided:
                    truths.append((images[term], only(decided[term])))
                    images[term] = new.build.constant(decided[term])
                elif term in built_on:
                    depths[term] = max([0, *map(depths.get, term.args, repeat(0))])

        def images_of(roots: Collection[Term]) -> list[Term]:
            rebuild(reachable(roots, images.__contains__))
            return [*map(images.__getitem__, roots)]

        for unknown in briskly(old.unknowns):
            if unknown not in found:
                keep(unknown)
        requirements = dict(stated := old.requirements)
        replaced = []
        for unknown, (term, settles) in stoppable(found.items()):
            (own,) = images_of([term])
            depth = depths.get(term, 0)
            if unknown in built_on and unknown in domains and _is_loose(own, domains[unknown], depth):
                self._kept.add(unknown.origin)
                keep(unknown)
                continue
            images[unknown], depths[unknown] = own, depth + 1
            replaced.append(unknown)
            for row, left in settles.items():
                requirements[row] = left or EVERYTHING
        requirements = {term: domain for term, domain in requirements.items() if domain != EVERYTHING}
        idle = stated.keys() - requirements.keys()
        if idle.isdisjoint(chain.from_iterable(map(arguments, briskly(old.terms())))):  # This saves a walk.
            rebuild([term for term in briskly(old.terms()) if term not in images and term not in idle])
        for (term, domain), own in briskly(zip(requirements.items(), images_of(requirements), strict=True)):
            is_simple = own is term and type(term) is Sum and domain is stated.get(term)
            (new.restrict if is_simple else new.require)(own, domain)
        for unknown in stoppable(replaced):  # The domains within its term may imply a side of its own.
            new.require(images[unknown], unknown.possible.seen_from(found[unknown].term.possible))
        new.objective = old.objective and images_of([old.objective])[0]
        new.search = [phase._replace(terms=images_of(phase.terms)) for phase in old.search]
        self.images = dict(zip(self.images, images_of(self.images.values()), strict=True))
        for truth in stoppable(truths):
            new.require(*truth)
        self.program = new


def _counted(program: Program) -> list[Unknown]:
    """Return the unknowns with few values, of which a long sum counts some.

    These keep their domains, so that all counts over one row or column of an array keep one scope. From such
    scopes the core recovers the array.
    """
    aim = program.objective and affine(program.objective)[0]
    sums = (one for one in program.terms() if type(one) is Sum and len(one.args) > SHORT)
    counted = {arg.anchor for one in stoppable(sums) if one is not aim for arg in one.args if arg.args}
    return [one for one in program.unknowns if one in counted and one.possible.size <= ALWAYS_NARROW]


def _near_zero(unknown: Unknown, reach: int) -> Domain:
    nearest = min((min(max(0, low), high) for low, high in unknown.possible.ranges), key=abs)
    return unknown.possible & Domain.between(nearest - reach, nearest + reach)


def _is_loose(term: Term, domain: Domain, depth: int) -> bool:
    """Return whether a term's bounds have run away from its unknown's, as they do along a recurrence."""
    span = term.high - term.low
    return bool(span > _LOOSEST * (domain.high - domain.low) and (depth >= _LONGEST_CHAIN or span > _WIDEST))


def _in_order(found: Mapping[Unknown, Definition]) -> dict[Unknown, Definition]:
    """Return the definitions, each after those that it uses. One that would close a circle is left out."""
    ordered: dict[Unknown, Definition] = {}
    done: set[Term] = set()
    for root in briskly(found):
        path: list[tuple[Term, Iterator[Term]]] = [] if root in done else [(root, iter([found[root].term]))]
        entered: set[Term] = {root}
        while path:
            for used in path[-1][1]:
                if used not in done and (used.args or used in found):
                    break
            else:
                done.add(last := path.pop()[0])
                if isinstance(last, Unknown):
                    ordered[last] = found[last]
                continue
            if used in entered:
                while not isinstance(last := path.pop()[0], Unknown):
                    entered.remove(last)
                done.add(last)
            else:
                check_stop()
                entered.add(used)
                path.append((used, iter([found[used].term] if isinstance(used, Unknown) else used.args)))
    return ordered
