"""Turns terms into sums of the modelling language, with helper variables only where nothing else will do."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from tb2lp.algebra import cells, simplify
from tb2lp.algebra.linear import Linear, Lookup, Node, check_size
from tb2lp.algebra.lookups import Amount, Sparse, amounts_in, listing, mapped, nonzero
from tb2lp.algebra.operands import Clause
from tb2lp.errors import LimitError
from tb2lp.expressions.lowering import MOST_PAIR_CELLS
from tb2lp.translation import terms
from tb2lp.translation.decompositions import MOST_PAIRS, decomposed
from tb2lp.translation.domains import EVERYTHING, Domain, at_least, at_most, only
from tb2lp.translation.equations import ALWAYS_NARROW, MOST_NARROW
from tb2lp.translation.fill import Fill
from tb2lp.translation.integers import MOST_CELLS, Integers, is_identity
from tb2lp.translation.program import Program
from tb2lp.translation.terms import Cells, Term, reachable
from tb2lp.util.stopping import stoppable
from tb2lp.variables import Variable, identity

MOST_BY_VALUE = 4096
"""Values up to which an integer whose single values matter is a variable of the network."""

_MOST_TERMS = 20_000
"""Values, times the sums that it stands in, up to which any other integer is."""

MOST_CASES = 64
"""Values of a look-up up to which a product or an equality is stated for each."""

_FEW_VALUES = 16
"""Values up to which that is done for each item of an array. Beyond, two rows tie the bounds."""

_MOST_VALUE_ROWS = 1024
_MOST_RANGES = 4
_DEEPEST = 12
_SUMMED = (terms.Sum, terms.StandIn, terms.Maximum, terms.Member)


class Grid(NamedTuple):
    """A function of two variables."""

    scope: tuple[Variable, ...]
    cells: Cells


Form: TypeAlias = Linear | Grid
Kept = TypeVar("Kept", bound=Form)


class HelperError(Exception):
    """A term needs a helper variable, while the encoder is `frugal`."""


class Encoder:
    """Holds the form of each term that has been asked for."""

    def __init__(self, program: Program, checkpoint: Callable[[], None]) -> None:
        self.integers = Integers(checkpoint)
        program.build.checkpoint = checkpoint
        self.frugal = self.has_helpers = False
        self.uses = program.uses()
        self._program, self._build, self._checkpoint = program, program.build, checkpoint
        self._forms: dict[Term, Form] = {}
        self._scopes: dict[Term, tuple[Variable, ...] | None] = {}
        self._node_scopes: dict[Node, tuple[Variable, ...] | None] = {}
        self._masks: dict[Term, tuple[Variable, int]] = {}
        self._costly: set[Term] = set()
        self._fill = Fill()
        self._lengths: dict[Node, int] = {}
        self._by_value = terms.used_by_value(self.uses)
        for unknown in stoppable(program.unknowns):
            self._keep(unknown, self._integer(unknown, unknown.possible))

    def has_form(self, term: Term) -> bool:
        """Return whether `term` has been encoded."""
        return term in self._forms

    def form(self, term: Term) -> Form:
        """Return `term` as a sum, or as a function of two variables that no sum states."""
        if term not in self._forms:
            costly = self._costly if self.frugal else set()
            is_ready = term not in costly and all(map(self._forms.__contains__, term.args))
            for one in (
                [term] if is_ready else reachable([term], lambda one: one in self._forms or one in costly)
            ):
                self._checkpoint()
                try:
                    if not costly.isdisjoint(one.args):
                        raise HelperError
                    if one not in self._forms:
                        self._keep(one, self._worked_out(one))
                except HelperError:
                    costly.add(one)
            if term in costly:
                raise HelperError
        return self._forms[term]

    def linear(self, term: Term) -> Linear:
        """Return `term` as a sum."""
        if isinstance(form := self._forms.get(term) or self.form(term), Linear):
            return form
        (first, second), amounts = form
        if len(first.domain) > len(second.domain):
            first, second, amounts = second, first, amounts.T
        lines = [tuple(line) for line in amounts.tolist()]
        cases = [
            (Linear.of(first, tuple([int(line == own) for line in lines])), Linear.of(second, own))
            for own in dict.fromkeys(lines)
        ]
        return self._keep(term, self._chosen(term, cases, Domain.of(amounts.ravel().tolist())))

    def for_set(self, term: Term, domain: Domain) -> Linear:
        """Return `term` as a sum; as a look-up if that can be, where `domain` has many gaps."""
        return (len(domain.ranges) > _MOST_RANGES and self.looked_up(term)) or self.linear(term)

    def scope(self, term: Term) -> tuple[Variable, ...] | None:
        """Return the variables of a term that has been encoded, unless they are more than two."""
        return self._scopes[term]

    def cells(self, term: Term, scope: tuple[Variable, ...]) -> Cells:
        """Return the values of an encoded term, with an axis for each variable of `scope`."""
        if isinstance(form := self._forms[term], Grid):
            return form.cells if form.scope[0] is scope[0] else form.cells.T
        check_size(form)
        return cells.tabulate(form, scope)

    def masks(self, conditions: Iterable[Term]) -> dict[Variable, int]:
        """Return the values for which one of `conditions` holds, as bits; nothing unless all are look-ups."""
        masks: dict[Variable, int] = {}
        for condition in conditions:
            if condition not in self._masks:
                form = self.form(condition) if type(condition.anchor) is terms.Unknown else None
                if not isinstance(form, Linear) or (variable := form.variable) is None:
                    return {}
                self._masks[condition] = variable, _mask(form.terms[variable], form.constant)
            variable, mask = self._masks[condition]
            masks[variable] = masks.get(variable, 0) | mask
        return masks

    def looked_up(self, term: Term) -> Linear | None:
        """Return `term` as a constant or a look-up of one variable, unless it has too many values."""
        if _is_lookup(form := self.form(term)):
            return form  # type: ignore[return-value]
        for inner in dict.fromkeys((term.anchor, term)):
            if self._range(inner).size <= MOST_BY_VALUE and not _is_lookup(self.linear(inner)):
                self._keep(inner, self._named(inner, self.integers.narrow))
            if _is_lookup(self.form(inner)) and (own := self._unary(term, inner)) is not None:
                return self._keep(term, own)
        return None

    def variable(self, term: Term, taken: Container[Variable]) -> Variable:
        """Return a variable, other than those `taken`, whose value is that of `term`."""
        if (linear := self.looked_up(term)) is None:
            raise LimitError(f"an argument of a global constraint has more than {MOST_BY_VALUE} values")
        source = linear.variable
        if source and is_identity(linear) and source not in taken:
            return source
        self._check_helper()
        copy = self.integers.variable(term, Domain.of(_amounts(linear)))
        own = Linear.of(copy, identity(copy.domain))
        self.integers.restrict(own - linear, only(0))
        for value in sorted(_amounts(own))[2:]:  # The equation alone would leave the LP too much room.
            self.integers.restrict(member(own, only(value)) - member(linear, only(value)), only(0))
        return copy

    def same_unless(self, excuses: Mapping[Variable, int], one: Linear, other: Linear, most: int) -> bool:
        """Require two look-ups to be equal unless an excuse holds, if they share at `most` so many values."""
        if not (_is_lookup(one) and _is_lookup(other)):
            return False
        own, theirs = _value_masks(one), _value_masks(other)
        if len(shared := sorted(own.keys() & theirs.keys())) > most:
            return False

        def require(*literals: tuple[Linear, int]) -> None:
            self._checkpoint()
            masks = dict(excuses)
            for lookup, mask in literals:
                if (variable := lookup.variable) is None and mask:
                    return
                if variable is not None and mask:
                    masks[variable] = masks.get(variable, 0) | mask
            self.integers.rules.condition(Clause(masks), math.inf)

        for lookup, masks in ((one, own), (other, theirs)):
            if len(shared) < len(masks):
                require((lookup, sum(map(masks.__getitem__, shared))))
        whole = sum(own.values())
        for value in shared if len(shared) > 1 else ():
            require((one, whole - own[value]), (other, theirs[value]))
        return True

    def _integer(self, term: Term, domain: Domain) -> Linear:
        """Return a new integer: one variable if its uses make that worth while, and else binary digits."""
        size = domain.size
        summed = size <= ALWAYS_NARROW or (size <= MOST_NARROW and size * self.uses[term] <= _MOST_TERMS)
        narrow = summed or (size <= MOST_BY_VALUE and term in self._by_value)
        return (self.integers.narrow if narrow else self.integers.wide)(term, domain)

    def _keep(self, term: Term, form: Kept) -> Kept:
        self._forms[term] = form
        self._masks.pop(term, None)
        if isinstance(form, Grid):
            self._scopes[term] = form.scope
        else:
            self._scopes[term] = self._few_variables([form])
        return form

    def _few_variables(self, parts: Sequence[Linear]) -> tuple[Variable, ...] | None:
        """Return the variables of some sums, those of their nodes first, unless they are more than two."""
        found: dict[Variable, None] = {}
        for part in parts:
            for node in part.nodes:
                if node not in self._node_scopes:
                    self._node_scopes[node] = self._few_variables(node.parts)
                if (own := self._node_scopes[node]) is None or len(found := found | dict.fromkeys(own)) > 2:
                    return None
        for part in parts:
            for variable in part.terms:
                found[variable] = None
                if len(found) > 2:
                    return None
        return tuple(found)

    def _joint_scope(self, parts: Iterable[Term]) -> tuple[Variable, ...] | None:
        joint: dict[Variable, None] = {}
        for part in parts:
            if (scope := self._scopes[part]) is None or len(joint := joint | dict.fromkeys(scope)) > 2:
                return None
        return tuple(joint) if math.prod(len(one.domain) for one in joint) <= MOST_PAIR_CELLS else None

    def _worked_out(self, term: Term) -> Form:
        forms = [self._forms[arg] for arg in term.args]
        if isinstance(term, terms.Constant):
            return Linear(term.low)
        if isinstance(term, terms.Member) and _is_lookup(forms[0]):
            return member(forms[0], term.data)  # type: ignore[arg-type]
        summed = type(term) in _SUMMED
        ragged = isinstance(term, terms.Member) and len(term.data.ranges) > _MOST_RANGES
        if (not summed or ragged or Grid in map(type, forms)) and (form := self._tabulated(term)) is not None:
            return form
        linear = self._summed(term) if summed else self._by_values(term)
        if isinstance(linear, Linear) and any(node.depth > _DEEPEST for node in linear.nodes):
            return self._named(term, self._fresh, linear)
        return linear

    def _tabulated(self, term: Term) -> Form | None:
        if (scope := self._joint_scope(term.args)) is None or not terms.fits_cells(term):
            return None
        size = math.prod(shape := [len(one.domain) for one in scope])
        if size * len(term.args) > 8 * MOST_PAIR_CELLS:
            return None
        if self.frugal and size > MOST_CELLS and len(scope) > 1:
            raise HelperError
        amounts = np.broadcast_to(term.cells([self.cells(arg, scope) for arg in term.args]), shape)
        if len(scope) < 2:
            return Linear.of(scope[0], tuple(amounts.tolist())) if scope else Linear(int(amounts))
        down, across = amounts[:, 0] - amounts[0, 0], amounts[0]
        if (amounts == down[:, None] + across).all():
            return Linear.of(scope[0], tuple(down.tolist())) + Linear.of(scope[1], tuple(across.tolist()))
        return Grid(scope, amounts)

    def _summed(self, term: Term) -> Linear:
        if isinstance(term, terms.Member):
            self._copied(term.args[0])
            return member(self.for_set(term.args[0], term.data), term.data)
        for arg in term.args:
            if type(arg) is type(term) is terms.Maximum and self.linear(arg).nodes:
                self._fill.exhaust(arg)  # The builder has declined to write it out.
        parts = [*map(self._copied, terms.briskly(term.args))]
        self._fill.inherit(term, term.args)
        if isinstance(term, terms.Sum):
            parts = [*map(Linear.__mul__, parts, term.data[0])]
            return (Linear.total(parts) if len(parts) > 1 else parts[0]) + int(term.data[1])
        return parts[0] if isinstance(term, terms.StandIn) else simplify.greatest(parts)

    def _copied(self, term: Term) -> Linear:
        """Return `term` as a sum to write into another; as a helper, once that is done too often."""
        if _is_lookup(linear := self.linear(term)):
            return linear
        if not self._fill.allows(term, self._length(linear), linear=not linear.nodes):
            linear = self._keep(term, self._named(term, self._integer))
            self._fill.forget(term)
        return linear

    def _length(self, linear: Linear) -> int:
        for node in linear.nodes:
            if node not in self._lengths:
                self._lengths[node] = sum(map(self._length, node.parts))
        return len(linear.terms) + sum(map(self._lengths.__getitem__, linear.nodes))

    def _by_values(self, term: Term) -> Form:
        """Return a function that is not piecewise linear, and whose arguments have many variables."""
        build = self._build
        if not isinstance(
            term, terms.Product | terms.Quotient | terms.Remainder | terms.Entry | terms.Element
        ):
            return self.form(decomposed(build, term, MOST_PAIRS))
        moving = [arg for arg in term.args if arg.low < arg.high]
        unary = term.anchor is not term
        if unary and all(map(self.looked_up, moving)) and (form := self._tabulated(term)) is not None:
            return form
        if isinstance(term, terms.Product):
            return self._product(*sorted(term.args, key=lambda arg: self._range(arg).size))
        if isinstance(term, terms.Remainder):
            dividend, divisor = term.args
            rest = build.difference(dividend, build.product(build.make(terms.Quotient, term.args), divisor))
            return self.form(build.product(build.member(divisor, ~only(0)), rest))
        if isinstance(term, terms.Quotient):
            return self._quotient(term)
        index, *items = term.args
        if not self._scopes[index]:
            self.looked_up(index)
        found = self._build.cases(index, items or [*map(build.constant, term.data)])
        cases = [(self.linear(condition), self.linear(item)) for condition, item in found]
        return self._chosen(term, cases, Domain.union(Domain.between(*item.bounds) for _, item in cases))

    def _product(self, small: Term, large: Term) -> Linear:
        other = self.linear(large)
        few = not small.is_boolean and self._range(small).size <= MOST_CASES and self.looked_up(small)
        factor = self.linear(small)
        if few or factor.most - factor.least <= 1:
            return simplify.product(factor, other)
        if factor.nodes or any(len(digit.domain) > 2 for digit in factor.terms):
            factor = self._named(small, self.integers.wide)
        parts = (simplify.product(Linear.of(digit, own), other) for digit, own in factor.terms.items())
        return Linear.total([other * factor.constant, *parts])

    def _quotient(self, term: Term) -> Linear:
        build, (dividend, divisor) = self._build, term.args
        stand_in = terms.StandIn((term,))  # Of the term itself, the builder might see that the rows hold.
        quotient = self._keep(stand_in, self._fresh(term, term.possible))
        rest = build.difference(dividend, build.product(stand_in, divisor))
        undefined = build.member(divisor, only(0))
        for conditions in (
            [undefined, build.ordered(build.absolute(rest), build.absolute(divisor), 1)],
            [build.member(dividend, at_most(-1)), build.member(rest, at_least(0))],
            [build.member(dividend, at_least(0)), build.member(rest, at_most(0))],
            [build.negation(undefined), build.member(stand_in, only(0))],
        ):
            self.integers.restrict(self.linear(build.some(conditions)), at_least(1))
        return quotient

    def _chosen(self, term: Term, cases: Sequence[tuple[Linear, Linear]], domain: Domain) -> Linear:
        """Return a helper that equals the item of the one case whose condition holds."""
        result = self._fresh(term, domain)
        most = min(_FEW_VALUES, _MOST_VALUE_ROWS // len(cases))
        for condition, item in cases:
            if (excuses := _clause(1 - condition)) and self.same_unless(excuses, item, result, most):
                continue
            for excess in (item - result, result - item):
                if excess.most > 0:
                    self.integers.restrict(excess - (1 - condition) * excess.most, at_most(0))
        return result

    def _unary(self, term: Term, inner: Term) -> Linear | None:
        """Return `term`, which is a function of the look-up `inner`, as a look-up."""
        scope = self._scopes[inner]
        if (amounts := terms.tabulate(term, {inner: self.cells(inner, scope or ())})) is None:
            return None
        return Linear.of(scope[0], tuple(amounts.tolist())) if scope else Linear(int(amounts))

    def _range(self, term: Term) -> Domain:
        form = self.form(term)
        ends = (int(form.cells.min()), int(form.cells.max())) if isinstance(form, Grid) else form.bounds
        return self._allowed(term, Domain.between(*ends))

    def _allowed(self, term: Term, domain: Domain) -> Domain:
        """Return the values of `domain` that the program leaves to `term`; one of them if it leaves none."""
        left = domain & term.possible & self._program.requirements.get(term, EVERYTHING)
        return left if left.ranges else only(domain.low)

    def _check_helper(self) -> None:
        if self.frugal:
            raise HelperError
        self.has_helpers = True

    def _fresh(self, term: Term, domain: Domain) -> Linear:
        self._check_helper()
        domain = self._allowed(term, domain)
        return (self.integers.narrow if domain.size <= MOST_BY_VALUE else self.integers.wide)(term, domain)

    def _named(
        self, term: Term, make: Callable[[Term, Domain], Linear], linear: Linear | None = None
    ) -> Linear:
        """Return a helper that an equation ties to `term`."""
        self._check_helper()
        linear = linear or self.linear(term)
        shares = _shares(linear)
        reached = Domain.union(shares.values()) if shares else Domain.between(*linear.bounds)
        helper = make(term, self._allowed(term, reached))
        self.integers.restrict(linear - helper, only(0))
        for (variable, amount), totals in shares.items() if _is_lookup(helper) else ():
            own = member(Linear.of(variable, linear.terms[variable]), only(int(amount)))
            self.integers.restrict(member(helper, totals) - own, only(0))
        return helper


def _shares(linear: Linear) -> dict[tuple[Variable, Amount], Domain]:
    """Return the totals for each amount of two variables, if a total fixes both, as `3 * a + b` may."""
    if linear.nodes or len(linear.terms) != 2:
        return {}
    (first, own), (second, theirs) = ((one, {*amounts_in(lookup)}) for one, lookup in linear.terms.items())
    if len(own) + len(theirs) > MOST_CASES:
        return {}
    if len({one + other for one in own for other in theirs}) < len(own) * len(theirs):
        return {}
    return {
        (variable, amount): Domain.of(int(linear.constant + amount + other) for other in others)
        for variable, amounts, others in ((first, own, theirs), (second, theirs, own))
        for amount in sorted(amounts)
    }


def _clause(truth: Linear) -> dict[Variable, int]:
    """Return the masks of a condition that is a look-up or a disjunction of such, and else none."""
    masks: dict[Variable, int] = {}
    for part in simplify.pieces(truth):
        if (variable := part.variable) is None or part.least < 0:
            return {}
        masks[variable] = masks.get(variable, 0) | _mask(part.terms[variable], part.constant)
    return masks


def _value_masks(lookup: Linear) -> Mapping[Amount, int]:
    """Return the places of each amount as bits. A constant has one place."""
    return _places(() if (one := lookup.variable) is None else lookup.terms[one], lookup.constant)


@lru_cache(maxsize=256)
def _places(lookup: Lookup, constant: Amount) -> Mapping[Amount, int]:
    masks: dict[Amount, int] = {}
    for place, amount in enumerate(lookup or (0,)):
        masks[amount + constant] = masks.get(amount + constant, 0) | 1 << place
    return masks


def _is_lookup(form: Form) -> bool:
    return isinstance(form, Linear) and not form.nodes and len(form.terms) < 2


def _amounts(lookup: Linear) -> set[int]:
    variable = lookup.variable
    return set(map(int, [lookup.constant] if variable is None else lookup.lookup(variable)))


@lru_cache(maxsize=4096)
def _mask(lookup: Lookup, constant: Amount) -> int:
    odd = sum(1 << place for place, amount in nonzero(lookup) if bool(amount + constant) != bool(constant))
    return odd ^ ((1 << len(lookup)) - 1) if constant else odd


@lru_cache(maxsize=64)
def _ranked(lookup: Lookup) -> tuple[list[Amount], list[int]]:
    """Return the amounts from the least, and the place of each."""
    return sorted(lookup), sorted(range(len(lookup)), key=lookup.__getitem__)


@lru_cache(maxsize=4096)
def _holding(lookup: Lookup, constant: int, domain: Domain) -> Lookup:
    """Many conditions on one variable hold for few of its values each, or fail for few."""
    if isinstance(lookup, Sparse):
        return mapped(lambda amount: int(domain.holds(int(amount) + constant)), lookup)
    amounts, places = _ranked(lookup)

    def stretches(values: Domain) -> list[range]:
        ranges = values.preimage(1, constant).ranges
        return [range(bisect_left(amounts, low), bisect_right(amounts, high)) for low, high in ranges]

    usual = int(2 * sum(map(len, stretches(domain))) > len(lookup))
    rare = stretches(~domain if usual else domain)
    return listing(len(lookup), usual, {places[at]: 1 - usual for stretch in rare for at in stretch})


def member(linear: Linear, domain: Domain) -> Linear:
    """Return 1 if `linear` is in `domain`, else 0."""
    if (variable := linear.variable) is not None:
        holds = _holding(linear.terms[variable], linear.constant, domain)
        if isinstance(holds, Sparse) and holds.usual:  # A row then lists only the values that fail.
            return Linear.of(variable, mapped(lambda amount: amount - 1, holds)) + 1
        return Linear.of(variable, holds)
    possible = Domain.between(*linear.bounds)
    inside, outside = domain & possible, ~domain & possible
    if len(outside.ranges) < len(inside.ranges):
        return 1 - member(linear, outside)
    if inside.size == 1 and len(linear.terms) == 2 and not linear.nodes:
        # The place in an array of two axes fixes each of its variables.
        (first, own), (second, theirs) = linear.terms.items()
        target = inside.low - linear.constant
        if len(shares := set(own) & {target - amount for amount in theirs}) == 1:
            share = int(shares.pop())
            ends = (
                member(Linear.of(first, own), only(share)),
                member(Linear.of(second, theirs), only(target - share)),
            )
            return simplify.least(ends)
    parts = [simplify.within(linear, low, high) for low, high in inside.ranges]
    return parts[0] if len(parts) == 1 else simplify.greatest([Linear(), *parts])
