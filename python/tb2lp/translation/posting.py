"""States a program's requirements and its objective in a network."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from tb2lp.algebra.costs import Cost
from tb2lp.algebra.linear import Linear, Within
from tb2lp.algebra.operands import Clause
from tb2lp.algebra.simplify import greatest
from tb2lp.expressions.rows import sum_function
from tb2lp.functions.all_different import SoftAllDifferent
from tb2lp.functions.formula import SoftFormula, SoftValuesUsed
from tb2lp.functions.scheduling import SoftCumulative
from tb2lp.network import Network
from tb2lp.plan.helpers import MOST_HELPER_VALUES
from tb2lp.tables import Table
from tb2lp.translation.automata import weighted_regular
from tb2lp.translation.builder import Builder
from tb2lp.translation.constraints import Cumulative, PathCost, Regular, ValuesUsed, is_hard_global, tasks
from tb2lp.translation.decompositions import MOST_PAIRS, decomposed
from tb2lp.translation.domains import TRUE, Domain, at_most, only
from tb2lp.translation.encoding import MOST_BY_VALUE, MOST_CASES, Encoder, Grid, HelperError
from tb2lp.translation.equations import MOST_NARROW
from tb2lp.translation.fill import SHORT
from tb2lp.translation.integers import MOST_CELLS, is_identity
from tb2lp.translation.program import Program, literals, split
from tb2lp.translation.terms import (
    Cells,
    Constant,
    Element,
    Maximum,
    Member,
    Sum,
    Term,
    Unknown,
    affine,
    reachable,
    summands,
)
from tb2lp.util.frozen import FrozenMap
from tb2lp.util.stopping import stoppable
from tb2lp.variables import Value, Variable

_MOST_LOAD_TERMS = 1_000_000
_TERMS_AT_ONCE = 1000


class Posting:
    """A network that grows until it states all of a program.

    If `lazy`, it begins without the requirements that need integer helpers or large tables, and lists them
    in `deferred`. Many are a generous domain or a redundant rule, which no solution of the rest breaks.
    If the rest has such helpers anyway, a few more cost less than a second search, so only wide ones wait.
    """

    def __init__(self, program: Program, checkpoint: Callable[[], None], *, lazy: bool) -> None:
        self.encoder = Encoder(program, checkpoint)
        self.deferred: dict[Term, Domain] = {}
        self._program, self._build = program, program.build
        self._integers = self.encoder.integers
        self._members = self._integers.rules.members
        self._accepted: set[Term] = set()
        if program.objective is not None:
            self._minimise(program.objective)
        for term, domain in program.requirements.items():
            checkpoint()
            self.encoder.frugal = lazy and not is_hard_global(term, domain)
            before = len(self._members)
            try:
                self._require(term, domain)
                if self.encoder.frugal and any(map(_needs_integers, self._members[before:])):
                    raise HelperError
            except HelperError:
                del self._members[before:]
                self.deferred[term] = domain
        self.encoder.frugal = False
        if self.encoder.has_helpers:
            wide: set[Term] = set()
            for term in stoppable(reachable(self.deferred)):
                if term.possible.size > MOST_NARROW or not wide.isdisjoint(term.args):
                    wide.add(term)
            self.enforce([term for term in self.deferred if term not in wide])

    def enforce(self, terms: Iterable[Term]) -> None:
        """State these deferred requirements."""
        for term in terms:
            self._require(term, self.deferred.pop(term))

    def network(self) -> Network:
        """Return the network with all that has been stated so far."""
        network = self._integers.network
        network.tables = [member for member in self._members if isinstance(member, Table)]
        network.functions = [member for member in self._members if not isinstance(member, Table)]
        return network

    def _minimise(self, objective: Term) -> None:
        factors, constant = summands(objective)
        parts = [Linear(constant)]
        grids: dict[tuple[Variable, ...], Cells] = {}
        for term, factor in stoppable(factors.items()):
            if isinstance(term, Regular | PathCost) and (rest := self._priced_automaton(term, factor)):
                parts.append(rest)
            elif isinstance(term, ValuesUsed) and self._values_used(
                term, only(best := term.low if factor > 0 else term.high), abs(factor)
            ):
                parts.append(Linear(factor * best))
            elif pair := self._priced_pair(term):
                if abs(factor) * max(-term.low, term.high) * len(factors) >= 2**58:
                    parts.append(self.encoder.linear(term) * factor)
                    continue
                scope = tuple(sorted(pair, key=lambda variable: variable.index))
                grids[scope] = grids.get(scope, 0) + factor * self.encoder.cells(term, scope)
            else:
                form = self.encoder.linear(term)
                parts.append((self._peak(term, form) if factor > 0 else form) * factor)
        for scope, amounts in stoppable(grids.items()):
            parts.append(Linear(least := int(amounts.min())))
            self._integers.rules.cells(scope, amounts - least, 1)
        for piece in stoppable(_pieces(Linear.total(stoppable(parts)))):
            self._integers.rules.cost(piece)

    def _priced_pair(self, term: Term) -> tuple[Variable, ...] | None:
        """Return the two variables of a cost that no row states. All such costs on them share one table."""
        if isinstance(form := self.encoder.form(term), Grid):
            return form.scope
        scope = self.encoder.scope(term) or ()
        small = len(scope) == 2 and math.prod(len(one.domain) for one in scope) <= MOST_CELLS
        return scope if small and Within in map(type, form.nodes) else None

    def _priced_automaton(self, term: Term, factor: int) -> Linear | None:
        """Charge for an automaton if it can stay whole, and return the constant that is left."""
        if not self._spelt(term):
            return None
        if isinstance(term, Regular):
            self._members.append(weighted_regular(self.encoder, term.args, term.data, refusal=-factor))
            return Linear(factor)
        machine, costs = term.data
        accepted = self._build.make(Regular, term.args, machine)
        if self._program.requirements.get(accepted) != TRUE:
            return None
        prices = [dict(own) for own in costs]
        self._accepted.add(accepted)
        self._members.append(
            weighted_regular(
                self.encoder, term.args, machine, price=lambda at, symbol: factor * prices[at][symbol]
            )
        )
        return Linear()

    def _peak(self, term: Term, linear: Linear) -> Linear:
        """Return a variable above a maximum that is too wide for a helper; the local search computes it."""
        parts = [part for part in term.args if type(part) is not Constant]
        if type(term) is not Maximum or len(parts) < 3 or self.encoder.scope(term) is not None:
            return linear
        if not MOST_HELPER_VALUES <= linear.most - linear.least < MOST_NARROW:
            return linear
        peak = self._integers.narrow(term, Domain.between(*linear.bounds))
        for part in parts:
            self._integers.restrict(self.encoder.linear(part) - peak, at_most(0))
        return peak

    def _spelt(self, term: Term) -> bool:
        """Return whether each argument can be a variable of the network."""
        return all(arg.possible.size <= MOST_BY_VALUE and self.encoder.looked_up(arg) for arg in term.args)

    def _require(self, term: Term, domain: Domain) -> None:
        encoder = self.encoder
        if is_hard_global(term, domain):
            if not self._kept_whole(term):
                self._require_holds(decomposed(self._build, term, MOST_PAIRS))
            return
        if isinstance(term, ValuesUsed) and self._values_used(term, domain, math.inf):
            return
        options = literals(self._build, term, domain)
        if self._clauses(options) or self._by_cases(term, domain) or self._implied_equality(options):
            return
        form = encoder.form(term)
        scope = encoder.scope(term)
        plain = isinstance(form, Linear) and not form.nodes and len(domain.ranges) == 1
        few = scope is not None and (
            len(scope) < 2 or math.prod(len(one.domain) for one in scope) <= MOST_CELLS
        )
        if isinstance(form, Grid) or (few and not plain):
            assert scope is not None
            broken = ~domain.holds_each(encoder.cells(term, scope))
            self._integers.rules.cells(scope, np.asarray(broken, dtype=np.int64), math.inf)
        elif not plain and options:
            self._integers.restrict(greatest([*map(encoder.linear, options)]), TRUE)
        else:
            self._integers.restrict(encoder.for_set(term, domain), domain)

    def _require_holds(self, condition: Term) -> None:
        for term, domain in split(self._build, condition, TRUE):
            self._require(term, domain)

    def _clauses(self, options: list[Term]) -> bool:
        """State a disjunction as clauses, if it is of look-ups and of at most one conjunction of such."""
        plain: list[Term] = []
        conjunctions: list[list[Term]] = []
        for option in options:
            core = affine(option)[0]
            if type(core) is not Maximum or len(core.args) > SHORT or not core.is_boolean:
                plain.append(option)
            elif not all(arg.is_boolean for arg in core.args):
                return False
            elif option is core:
                plain += core.args
            else:
                conjunctions.append([*map(self._build.negation, core.args)])
        if not options or len(conjunctions) > 1:
            return False
        clauses = [[*plain, last] for last in conjunctions[0]] if conjunctions else [plain]
        found = [*map(self.encoder.masks, clauses)]
        if not all(len(masks) > 1 for masks in found):
            return False
        for masks in found:
            self._integers.rules.condition(Clause(masks), math.inf)
        return True

    def _implied_equality(self, options: list[Term]) -> bool:
        """State a clause with one equality of two variables value by value, which the LP sees through."""
        nested = [one for one in options if one.anchor.args]
        if len(nested) != 1 or type(nested[0]) is not Member or nested[0].data.size != 1:
            return False
        (total,) = nested[0].args
        if type(total) is not Sum or len(total.args) != 2:
            return False
        encoder = self.encoder
        one, other = (
            encoder.form(self._build.scaled(*part)) for part in zip(total.args, total.data[0], strict=True)
        )
        excuses = encoder.masks(literal for literal in options if literal is not nested[0])
        if isinstance(one, Grid) or isinstance(other, Grid) or not excuses:
            return False
        if len({*one.terms, *other.terms, *excuses}) < 3:
            return False
        return encoder.same_unless(excuses, one, nested[0].data.low - other, MOST_CASES)

    def _by_cases(self, term: Term, domain: Domain) -> bool:
        """State a requirement on an element of an array for each of its items, if nothing else uses it."""
        build, encoder = self._build, self.encoder
        factors, _ = summands(term)
        elements = [one for one in factors if type(one) is Element]
        if len(elements) != 1 or encoder.uses[elements[0]] != 1 or encoder.has_form(elements[0]):
            return False
        index, *items = elements[0].args
        factor = factors.pop(elements[0])
        for chosen, item in build.cases(index, items):
            excused = build.negation(chosen)
            holds = build.member(build.total([(item, factor), *factors.items()]), domain)
            self._require_holds(build.some([excused, holds]))
        return True

    def _kept_whole(self, term: Term) -> bool:
        if term in self._accepted:
            return True
        if isinstance(term, Cumulative):
            return self._cumulative(term)
        if not self._spelt(term):
            return False
        if isinstance(term, Regular):
            self._members.append(weighted_regular(self.encoder, term.args, term.data))
        else:
            self._all_different([*map(self.encoder.linear, term.args)], term.data)
        return True

    def _values_used(self, term: Term, domain: Domain, weight: Cost) -> bool:
        """Charge for each value used too few or too many, if the arguments are variables of the network."""
        wanted = domain & term.possible
        if len(wanted.ranges) != 1 or any(type(arg) is not Unknown for arg in term.args):
            return False
        if not (scope := _plain_scope([*map(self.encoder.linear, term.args)])):
            return False
        free = _among(scope, term.data)
        self._members.append(SoftValuesUsed(scope, wanted.low, wanted.high, weight, excepted=free))
        return True

    def _all_different(self, items: list[Linear], excepted: Domain) -> None:
        if scope := _plain_scope(items):
            self._members.append(SoftAllDifferent(scope, weight=math.inf, excepted=_among(scope, excepted)))
            return
        room: Counter[int] = Counter()
        takers: dict[int, dict[Variable, Counter[Value]]] = {}
        for item in stoppable(items):
            if (one := item.variable) is None:
                room[int(item.constant)] -= 1
                continue
            for value, amount in zip(one.domain, item.lookup(one), strict=True):
                takers.setdefault(int(amount), {}).setdefault(one, Counter())[value] += 1
        if any(left < -1 and not excepted.holds(amount) for amount, left in room.items()):
            self._integers.rules.table((), [math.inf])
        for amount, own in stoppable(takers.items()):
            most = 1 + room[amount]
            if not excepted.holds(amount) and sum(max(counts.values()) for counts in own.values()) > most:
                coefficients = [FrozenMap(counts.items()) for counts in own.values()]
                self._members.append(sum_function(own, coefficients, None, most, math.inf, None))

    def _cumulative(self, term: Term) -> bool:
        active = [task for task in tasks(term.args) if task[1].high > 0 and task[2].high > 0]
        sizes = [start.possible.size for start, _, _ in active]
        active = _without_options(self._build, active, term.args[-1].low)
        numbers = [term.args[-1], *(number for _, *own in active for number in own)]
        if not active or any(type(number) is not Constant for number in numbers) or numbers[0].low < 0:
            return False
        values = sum(sizes)
        terms = sum(size * min(task[1].low, values) for size, task in zip(sizes, active, strict=True))
        if max(start.possible.size for start, _, _ in active) > MOST_BY_VALUE or terms > _MOST_LOAD_TERMS:
            return False
        scope: dict[Variable, None] = {}
        for start, _, _ in stoppable(active):
            scope[self.encoder.variable(start, scope)] = None
        _, durations, demands = ([one.low for one in column] for column in zip(*active, strict=True))
        self._members.append(SoftCumulative(list(scope), durations, demands, numbers[0].low, math.inf))
        return True


def _without_options(
    build: Builder, given: list[tuple[Term, Term, Term]], capacity: int
) -> list[tuple[Term, Term, Term]]:
    """Return the tasks. One with a demand that may be off keeps it, and then runs alone after all others."""
    end = max((start.high + duration.high for start, duration, _ in given), default=0)
    found = []
    for start, duration, demand in stoppable(given):
        if demand.low == 0 and affine(demand)[0].is_boolean and demand.high <= capacity:
            moved = build.element(build.member(demand, TRUE), [build.constant(end), start])
            found.append((moved, duration, build.constant(demand.high)))
            end += duration.high
        else:
            found.append((start, duration, demand))
    return found


def _needs_integers(member: object) -> bool:
    """Return whether a rule needs helpers other than truths, which the engines take in their stride."""
    nodes = member.excess.all_nodes() if isinstance(member, SoftFormula) else []
    return any(node.most - node.least > 1 for node in nodes)


def _pieces(total: Linear) -> Iterator[Linear]:
    """Yield sums that add up to `total`, each of which is quick to state."""
    constant = total.constant
    for node, factor in total.nodes.items():
        constant += (least := factor * (node.least if factor > 0 else node.most))
        yield Linear(-least, nodes={node: factor})
    terms = [*total.terms.items()]
    for at in range(0, len(terms) or 1, _TERMS_AT_ONCE):
        yield Linear(0 if at else constant, dict(terms[at : at + _TERMS_AT_ONCE]))


def _plain_scope(items: list[Linear]) -> list[Variable]:
    """Return a variable for each item if they are the values of different ones, and else none."""
    scope = {one: None for item in stoppable(items) if (one := item.variable) and is_identity(item)}
    return list(scope) if len(scope) == len(items) else []


def _among(scope: list[Variable], values: Domain) -> set[int]:
    """Return those of `values` that one of the variables can take."""
    domains = {one.domain for one in scope} if values.ranges else set()
    return {value for domain in stoppable(domains) for value in map(int, domain) if values.holds(value)}
