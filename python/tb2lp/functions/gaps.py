"""The price of a sum that misses its range, as a definition and as rows.

Linear and quadratic prices are convex: one row with its own slack columns states them. A flat fee and
"differs from" are not. They take a path over the running sum, which is exact as an LP, or 0/1 columns
where that path would be large.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import Literal, TypeAlias

from tb2lp.algebra.costs import Cost, charge, to_cost
from tb2lp.forms.form import Expression, LinearForm
from tb2lp.forms.paths import Arc, add_path, link, unfold, without_dead_ends
from tb2lp.functions.parameters import Parameters

Penalty: TypeAlias = Literal["linear", "quadratic", "flat"]
Comparator: TypeAlias = Literal["==", "!=", "<=", "<", ">=", ">", "between"]

PENALTIES = ("linear", "quadratic", "flat")
COMPARATORS = ("==", "!=", "<=", "<", ">=", ">", "between")

MAX_PATH_ARCS = 2000
"""Arcs of a path over a running sum; enough to count 44 variables."""


@dataclass(frozen=True, slots=True)
class Goal:
    """A range that a sum should lie in or, with `avoid`, a single number that it should differ from."""

    lower: int | None
    upper: int | None
    penalty: Penalty = "linear"
    avoid: bool = False

    @staticmethod
    @lru_cache(maxsize=256)
    def comparing(comparator: Comparator, target: int | tuple[int, int], penalty: Penalty) -> Goal:
        """Return the goal `sum <comparator> target`."""
        if isinstance(target, tuple):
            return Goal(*target, penalty)
        lower = None if comparator in ("<", "<=") else target + (comparator == ">")
        upper = None if comparator in (">", ">=") else target - (comparator == "<")
        return Goal(lower, upper, penalty, avoid=comparator == "!=")

    def gap(self, total: int) -> int:
        """Return the distance from `total` to the range."""
        if self.lower is not None and total < self.lower:
            return self.lower - total
        return 0 if self.upper is None else max(0, total - self.upper)

    def violation(self, total: int) -> int:
        """Return the units of weight that `total` costs."""
        gap = self.gap(total)
        if self.avoid:
            return int(gap == 0)
        return gap if self.penalty == "linear" else gap * gap if self.penalty == "quadratic" else min(gap, 1)

    def convex(self, weight: Cost) -> bool:
        """Return whether slack columns can state the price."""
        return not self.avoid and (self.penalty != "flat" or weight == math.inf)

    def integral(self, amounts: Sequence[Collection[int]], weight: Cost) -> bool:
        """Return whether `impose` is exact for a sum of independent terms that take these `amounts`."""
        return is_count(amounts) if self.convex(weight) else _path_fits(amounts)

    def impose(self, form: LinearForm, total: Expression, weight: Cost) -> None:
        """Charge `weight` times the violation of `total`, a sum over indicators and 0/1 columns."""
        if not weight:
            return
        if not self.convex(weight):
            self._impose_fee(form, total, weight)
        elif self.penalty == "linear" or weight == math.inf:
            form.penalize(total, self.lower, self.upper, weight=weight)
        else:
            penalize_rising(form, total, self.lower, self.upper, weight, step=2)

    def _impose_fee(self, form: LinearForm, total: Expression, weight: Cost) -> None:
        least, most = form.bounds(total)
        if (settled := self._settled(least, most)) is not None:
            form.add_constant(charge(weight, settled))
            return
        terms = _terms_of(form, total)
        if not self.avoid and max(self.gap(least), self.gap(most)) == 1 and is_count(terms):
            form.penalize(total, self.lower, self.upper, weight=weight)
        elif _path_fits(terms):
            self._impose_path(form, terms, weight)
        elif self.avoid:
            assert self.lower is not None
            fee, above = form.column(1, weight), form.column(1)
            form.require(total - fee - above * (most - self.lower + 1), upper=self.lower - 1)
            form.require(total + fee - above * (self.lower + 1 - least), lower=least)
        else:
            fee = form.column(1, weight)
            if self.lower is not None and self.lower > least:
                form.require(total + fee * (self.lower - least), lower=self.lower)
            if self.upper is not None and self.upper < most:
                form.require(total - fee * (most - self.upper), upper=self.upper)

    def _settled(self, least: int, most: int) -> int | None:
        """Return the fee, 0 or 1, if it is the same for every sum from `least` to `most`."""
        if self.gap(least) == self.gap(most) == 0:
            return int(self.avoid)
        if (self.lower is not None and most < self.lower) or (self.upper is not None and least > self.upper):
            return int(not self.avoid)
        return None

    def _impose_path(self, form: LinearForm, terms: Sequence[dict[int, Expression]], weight: Cost) -> None:
        least_left = [*accumulate(map(min, reversed(terms)), initial=0)][::-1]
        most_left = [*accumulate(map(max, reversed(terms)), initial=0)][::-1]
        # Running sums whose fee is settled share one state per layer and fee.
        stand_ins: list[dict[int, int]] = [{} for _ in terms]

        def leaving(at: int, state: int) -> Iterable[Arc]:
            for amount in terms[at]:
                head = state + amount
                fee = self._settled(head + least_left[at + 1], head + most_left[at + 1])
                yield state, amount, head if fee is None else stand_ins[at].setdefault(fee, head), 0

        layers = unfold(form, [0], len(terms), leaving)
        ends = {
            state: cost for fee, state in stand_ins[-1].items() if (cost := charge(weight, fee)) < math.inf
        }
        flows = add_path(form, {0: 0}, without_dead_ends(layers, ends), ends)
        for term, flow in zip(terms, flows, strict=True):
            for amount, taken in term.items():
                if amount:
                    link(form, flow.get(amount), taken)


def check_penalty(check: Parameters, penalty: Penalty, measure: str = "", needed: str = "") -> None:
    """Refuse an unknown penalty, and one other than linear unless `measure` is the `needed` one."""
    check.choice(penalty, "penalty", PENALTIES)
    if penalty != "linear" and measure != needed:
        raise check.error(f"the penalty {penalty!r} needs the measure {needed!r}, not {measure!r}")


def check_target(check: Parameters, comparator: Comparator, target: object) -> int | tuple[int, int]:
    """Return the right-hand side of `comparator`: a range for "between", else an integer."""
    check.choice(comparator, "comparator", COMPARATORS)
    return check.range(target, "the target") if comparator == "between" else check.integer(target, "target")


def is_count(amounts: Iterable[Collection[int]]) -> bool:
    """Return whether each term of a sum varies by at most one."""
    return all(max(taken) - min(taken) <= 1 for taken in amounts)


def penalize_rising(
    form: LinearForm, total: Expression, lower: int | None, upper: int | None, weight: Cost, step: int
) -> None:
    """Charge 1, 1 + step, 1 + 2 step, ... times `weight` for the units outside `lower..upper`."""
    least, most = form.bounds(total)
    short = 0 if lower is None else max(0, lower - least)
    over = 0 if upper is None else max(0, most - upper)
    form.reserve(2 * (short + over))
    if short or over:
        pieces = dict.fromkeys(form.unit_columns(_rising(weight, step, short)), 1)
        pieces |= dict.fromkeys(form.unit_columns(_rising(weight, step, over)), -1)
        form.require(Expression({**total.terms, **pieces}), lower if short else None, upper if over else None)


@lru_cache(maxsize=16)
def _rising(weight: Cost, step: int, count: int) -> tuple[Cost, ...]:
    return tuple(to_cost(weight * (1 + step * unit)) for unit in range(count))


def penalize_larger_side(
    form: LinearForm, ranges: Sequence[tuple[Expression, int, int]], weight: Cost
) -> None:
    """Charge `weight` times the larger of the total shortage and the total excess of the `ranges`."""
    room = []
    for total, lower, upper in ranges:
        least, most = form.bounds(total)
        room.append((max(0, lower - least), max(0, most - upper)))
    if len(ranges) < 2 or weight in (0, math.inf) or not all(map(any, zip(*room, strict=True))):
        for total, lower, upper in ranges:
            form.penalize(total, lower, upper, weight=weight)
        return
    # Shortages pay for themselves, and each unit of them covers one unit of excess.
    uncovered = []
    for (total, lower, upper), (short, over) in zip(ranges, room, strict=True):
        if short or over:
            uncovered.append(form.column(over) - form.column(short, weight))
            form.require(total - uncovered[-1], lower if short else None, upper if over else None)
    form.penalize(Expression.sum(uncovered), upper=0, weight=weight)


def _terms_of(form: LinearForm, total: Expression) -> list[dict[int, Expression]]:
    """Split `total` by variable or extra column: each amount that the part can add, and when it does."""
    parts: dict[int, dict[int, dict[int, int]]] = {}
    for column, amount in total.terms.items():
        if amount:
            owner = form._owners[column] if column < form.indicators else -column
            parts.setdefault(owner, {}).setdefault(amount, {})[column] = 1
    for owner, part in parts.items():
        if owner < 0 or sum(map(len, part.values())) < len(form.scope[owner].domain):
            part[0] = {}
    return [{amount: Expression(columns) for amount, columns in part.items()} for part in parts.values()]


def _path_fits(amounts: Iterable[Collection[int]]) -> bool:
    arcs, states, spread = 0, 1, 0
    for taken in amounts:
        arcs += states * len(taken)
        if arcs > MAX_PATH_ARCS:
            return False
        spread += max(taken) - min(taken)
        states = min(states * len(taken), spread + 1)
    return True
