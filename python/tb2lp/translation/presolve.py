"""Undoes the flattening of a program: what is left are the unknowns that somebody has to choose."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Mapping

from tb2lp.translation.domains import EVERYTHING, Domain, End
from tb2lp.translation.elimination import eliminations
from tb2lp.translation.equations import Definition, definitions
from tb2lp.translation.narrowing import narrowed
from tb2lp.translation.program import Program
from tb2lp.translation.slacks import slacks
from tb2lp.translation.terms import Term, Unknown, affine, reachable

_ROUNDS = 3

_WIDEST = 2**40
_GUESSED_REACH = 2**24
"""An unknown with over `_WIDEST` values is searched only this far from its value nearest to zero."""


class Presolved:
    """A smaller `program`, and in `images` the term of it that stands for each unknown of the one `given`.

    With `enumerating`, the two have the same solutions. Otherwise they have the same optimum, and a bound on
    the objective is taken out: as `ceiling`, and if `floored` as `floor`. `guessed` lists the unknowns whose
    domains had to be cut, so that solutions may be lost.
    """

    def __init__(
        self, given: Program, checkpoint: Callable[[], None], *, enumerating: bool, floored: bool
    ) -> None:
        self.program = copy.copy(given)
        self.program.build = copy.copy(given.build)  # Or a program that is solved often would grow.
        self.program.build.checkpoint = checkpoint
        self.images: dict[Term, Term] = {unknown: unknown for unknown in given.unknowns}
        self.floor: End = -math.inf
        self.ceiling: End = math.inf
        self.guessed: list[Unknown] = []
        self._checkpoint = checkpoint
        for number in range(_ROUNDS):
            if (domains := narrowed(self.program, checkpoint)) is None:
                self.program = Program(self.program.build)
                self.program.refute()
                return
            found = definitions(self.program, domains)
            if number and not found and all(one.possible == own for one, own in domains.items()):
                break
            self._substitute(found, domains)
        if not enumerating:
            self._take_bounds(floored)
            for find in (slacks, lambda program: eliminations(program, checkpoint)):
                if found := find(self.program):
                    self._substitute(found, {})
                    self._take_bounds(floored)
        self._cut_domains(enumerating)

    def _take_bounds(self, floored: bool) -> None:
        """The search bounds the objective better than a row does, and seldom goes below a user's floor."""
        program = self.program
        if program.objective is None or program.is_refuted:
            return
        core, factor, constant = affine(program.objective)
        if (domain := program.requirements.get(core)) is None or type(core) is Unknown:
            return
        low, high = sorted((factor * domain.low + constant, factor * domain.high + constant))
        self.ceiling = min(self.ceiling, high)
        self.floor = max(self.floor, low) if floored else self.floor
        taken = Domain.between(low if floored else -math.inf, high).preimage(factor, constant)
        del program.requirements[core]
        program.require(core, ~(~domain & taken))

    def _cut_domains(self, enumerating: bool) -> None:
        used = set(reachable(self.program.roots()))
        domains = {}
        for unknown in self.program.unknowns:
            idle = unknown not in used and not enumerating
            if idle or unknown.possible.size > _WIDEST:
                nearest = min((min(max(0, low), high) for low, high in unknown.possible.ranges), key=abs)
                reach = 0 if idle else _GUESSED_REACH
                domains[unknown] = unknown.possible & Domain.between(nearest - reach, nearest + reach)
                self.guessed += [] if idle else [unknown.origin]
        if domains:
            self._substitute({}, domains)

    def _substitute(self, found: Mapping[Unknown, Definition], domains: Mapping[Unknown, Domain]) -> None:
        old, new = self.program, Program(self.program.build)
        found = _in_order(found)
        images: dict[Term, Term] = {}
        for unknown in old.unknowns:
            if unknown in found:
                continue
            if (domain := domains.get(unknown, unknown.possible)) == unknown.possible:
                new.unknowns.append(unknown)
                images[unknown] = unknown
            else:
                images[unknown] = new.declare(unknown.name, domain, unknown.origin)

        def image(root: Term) -> Term:
            self._checkpoint()
            for term in reachable([root], images.__contains__):
                args = [images[arg] for arg in term.args]
                images[term] = term if tuple(args) == term.args else new.build.rebuilt(term, args)
            return images[root]

        requirements = dict(old.requirements)
        for unknown, (term, settles) in found.items():
            images[unknown] = image(term)
            for row, left in settles.items():
                requirements[row] = left or EVERYTHING
        for term, domain in requirements.items():
            if domain != EVERYTHING:
                new.require(image(term), domain)
        for unknown, (term, _) in found.items():  # The domains within `term` may imply a side of this one.
            new.require(images[unknown], unknown.possible.seen_from(term.possible))
        new.objective = old.objective and image(old.objective)
        new.search = [phase._replace(terms=[*map(image, phase.terms)]) for phase in old.search]
        self.images = {unknown: image(term) for unknown, term in self.images.items()}
        self.program = new


def _in_order(found: Mapping[Unknown, Definition]) -> dict[Unknown, Definition]:
    """Return the definitions, each after those that it uses. One that would close a circle is left out."""
    uses = {
        unknown: [one for one in reachable([term]) if isinstance(one, Unknown) and one in found]
        for unknown, (term, _) in found.items()
    }
    ordered: dict[Unknown, Definition] = {}
    seen: set[Unknown] = set()
    for root in found:
        path = {} if root in seen else {root: iter(uses[root])}
        seen.add(root)
        while path:
            last = next(reversed(path))
            if (used := next(path[last], None)) is None or used in path:
                del path[last]
                if used is None:
                    ordered[last] = found[last]
            elif used not in seen:
                seen.add(used)
                path[used] = iter(uses[used])
    return ordered
