"""Rules on consecutive variables: the lengths of runs, and patterns."""

from __future__ import annotations

import itertools
from abc import abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from tb2lp.algebra.costs import Cost, charge
from tb2lp.forms.form import LinearForm
from tb2lp.functions.base import LinearCostFunction
from tb2lp.functions.parameters import Parameters
from tb2lp.inputs.cells import is_blank
from tb2lp.inputs.containers import is_container
from tb2lp.util.frozen import FrozenMap
from tb2lp.variables import Value, Variable

End: TypeAlias = Literal["open", "closed"]

MAX_BEFORE = 10_000
"""Values before the scope."""


class _Step(NamedTuple):
    """A place of a pattern: it takes one of `values` if `inside`, and else none of them."""

    values: tuple[Value, ...]
    inside: bool

    def fits(self, value: Value | None) -> bool:
        return (value in self.values) == self.inside


@lru_cache(maxsize=256)
def _amounts(step: _Step) -> FrozenMap[Value, int]:
    return FrozenMap(dict.fromkeys(step.values, 1 if step.inside else -1))


@dataclass(frozen=True, eq=False)
class SequenceFunction(LinearCostFunction):
    """A price for each occurrence of some patterns in the scope, after the values before it."""

    def __post_init__(self) -> None:
        Parameters(self).ordered_scope()
        if len(getattr(self.scope, "shape", ())) > 1:
            raise Parameters(self).error(
                "the scope is one sequence; add a function for each row of the array"
            )
        super().__post_init__()

    @abstractmethod
    def breaches(self, values: Sequence[Value]) -> Iterator[tuple[Sequence[Variable], int]]:
        """Yield each stretch of the scope that breaks the rule, and by how much."""

    def violation(self, values: Sequence[Value]) -> int:
        return sum(amount for _, amount in self.breaches(values))

    def _checked_before(self, before: object) -> tuple[Value, ...]:
        check = Parameters(self)
        values = check.items(before, "before")
        if len(values) > MAX_BEFORE:
            raise check.error(f"before has more than {MAX_BEFORE} values")
        return tuple(check.value(value, self.scope) for value in values)

    def _price(
        self,
        form: LinearForm,
        steps: Sequence[_Step],
        weight: Cost,
        lead: Sequence[Value | None],
        closed: bool,
    ) -> None:
        """Write a row for each window that ends after `lead`. None is the edge, which has no value."""
        scope, length = self.scope, len(steps)
        if any(step.inside and not step.values for step in steps):
            return
        for stop in range(max(1, length - len(lead)), min(length, len(scope) + 1 + closed)):
            fits = all(map(_Step.fits, steps, lead[stop - length :]))
            if fits and (stop <= len(scope) or steps[-1].fits(None)):
                form._penalize_matches(scope[:stop], [*map(_amounts, steps[-stop:][: len(scope)])], weight)
        form._penalize_matches(scope, [*map(_amounts, steps)], weight)
        if closed and length <= len(scope) + 1 and steps[-1].fits(None):
            form._penalize_matches(scope[len(scope) + 1 - length :], [*map(_amounts, steps[:-1])], weight)


@dataclass(frozen=True, eq=False)
class SoftPattern(SequenceFunction):
    """Charge `weight` for each place at which consecutive variables match `pattern`.

    Each item of it is a value, a list of values, or None for any. `before` holds the values that precede the
    scope; a match counts if it ends within the scope. (0, 1, 0, 1, 0) matches the pattern (0, 1, 0) twice.
    """

    pattern: Sequence[Value | Collection[Value] | None]
    weight: Cost = 1
    _: KW_ONLY
    before: Sequence[Value] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        check = Parameters(self)
        pattern = tuple(
            None if is_blank(item) else check.values(_listed(item), "an item of the pattern", self.scope)
            for item in check.items(self.pattern, "the pattern")
        )
        if not pattern:
            raise check.error("the pattern is empty")
        check.store(
            pattern=pattern, before=self._checked_before(self.before), weight=check.weight(self.weight)
        )

    def breaches(self, values: Sequence[Value]) -> Iterator[tuple[Sequence[Variable], int]]:
        word, length, lead = (*self.before, *values), len(self.pattern), len(self.before)
        starts: Iterable[int] = range(max(0, lead - length + 1), len(word) - length + 1)
        for offset, item in enumerate(self.pattern):
            if isinstance(item, tuple):
                starts = [start for start in starts if word[start + offset] in item]
        for start in starts:
            yield self.scope[max(0, start - lead) : start - lead + length], 1

    def cost(self, values: Sequence[Value]) -> Cost:
        return charge(self.weight, self.violation(values))

    def linearize(self, form: LinearForm) -> None:
        steps = [_Step(item, True) if isinstance(item, tuple) else _Step((), False) for item in self.pattern]
        self._price(form, steps, self.weight, self.before, closed=False)


@dataclass(frozen=True, eq=False)
class SoftRunLength(SequenceFunction):
    """Charge `weight` for each place by which a run of `values` is shorter than `lower` or exceeds `upper`.

    A run that touches an "open" end may go on beyond it, so it is never too short; at a "closed" end it
    stops. `ends` is one of these words, or a pair for the start and the finish. `before` holds the values
    that precede the scope. They lengthen the first run, but what they break on their own costs nothing.
    With the values (1,) and the bounds 2 and 3, (0, 1, 0, 1, 1, 1, 1, 1) is one short and two over.
    """

    values: Collection[Value]
    lower: int = 0
    upper: int | None = None
    weight: Cost = 1
    _: KW_ONLY
    ends: End | tuple[End, End] = "open"
    before: Sequence[Value] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        check = Parameters(self)
        before = self._checked_before(self.before)
        lower, upper = check.count_range((self.lower, self.upper), "a run", len(before) + len(self.scope))
        ends = (
            (self.ends,) * 2
            if isinstance(self.ends, str)
            else tuple(check.record(self.ends, "ends", ("start", "finish")))
        )
        for end in ends:
            check.choice(end, "ends", ("open", "closed"))
        values = check.values(_listed(self.values), "values", self.scope)
        check.store(values=values, lower=lower, upper=upper, ends=ends, before=before)
        check.store(weight=check.weight(self.weight))

    def breaches(self, values: Sequence[Value]) -> Iterator[tuple[Sequence[Variable], int]]:
        assert self.upper is not None
        stop = first = -len(self.before)
        for inside, run in itertools.groupby((*self.before, *values), self.values.__contains__):
            start, stop = stop, stop + len(list(run))
            if not inside or stop < 0:
                continue
            may_go_on = (start == first and self.ends[0] == "open") or (
                stop == len(values) and self.ends[1] == "open"
            )
            short = 0 if may_go_on else self.lower - (stop - start)
            if (amount := max(short, min(stop, stop - start - self.upper))) > 0:
                yield self.scope[max(0, start) : max(1, stop)], amount

    def cost(self, values: Sequence[Value]) -> Cost:
        return charge(self.weight, self.violation(values))

    def linearize(self, form: LinearForm) -> None:
        assert self.upper is not None
        inside, outside = (_Step(tuple(self.values), side) for side in (True, False))
        places = len(self.before) + len(self.scope)
        if self.upper < places:
            self._price(form, [inside] * (self.upper + 1), self.weight, self.before, closed=False)
        lead = (*[None] * (self.ends[0] == "closed"), *self.before)
        for length in range(1, min(self.lower, places + 1)):
            steps = [outside, *[inside] * length, outside]
            self._price(form, steps, charge(self.weight, self.lower - length), lead, self.ends[1] == "closed")


def _listed(item: object) -> object:
    return item if is_container(item) else (item,)
