"""A linear form for the core, which takes automata and sliding windows whole and writes their rows itself."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from tb2lp import limits
from tb2lp.algebra.costs import Cost
from tb2lp.errors import LimitError
from tb2lp.forms.form import LinearForm, Row
from tb2lp.forms.paths import Arc
from tb2lp.forms.sums import Amounts
from tb2lp.variables import Value, Variable


class Windows(NamedTuple):
    """A row for each run of `len(steps)` variables, whose indicators begin at `firsts`. It holds the sum of
    its steps to `upper`, or prices one unit more by the columns from `slacks` on."""

    firsts: Sequence[int]
    steps: Sequence[Amounts]
    upper: int
    slacks: int | None


class Run(NamedTuple):
    """The cheapest run of an automaton along `scope`. No cost is negative."""

    scope: Sequence[Variable]
    labels: Mapping[Value, int]
    arcs: Sequence[Arc]
    starts: Mapping[int, Cost]
    ends: Mapping[int, Cost]
    misreading: Cost
    origin: int

    def costs(self) -> Iterator[Cost]:
        """Yield all that are finite."""
        yield from (*{arc[3] for arc in self.arcs}, *self.starts.values(), *self.ends.values())
        yield 0 if self.misreading == math.inf else self.misreading

    def most(self) -> Cost:
        """Return what no tuple exceeds, unless it is forbidden."""
        step = max(arc[3] for arc in self.arcs) + (0 if self.misreading == math.inf else self.misreading)
        return len(self.scope) * step + max(self.starts.values()) + max(self.ends.values())


class CompactForm(LinearForm):
    """Each function may add `limits.MAX_FORM_SIZE` to it, and all together `most`."""

    def __init__(
        self,
        scope: Sequence[Variable],
        checkpoint: Callable[[], None],
        most: int,
        names: Callable[[int], str],
    ) -> None:
        self.most = most
        self.runs: list[Run] = []
        self.origins: list[int] = []
        """For each of the rows, the number of the rule that has written it."""
        self._names = names
        self._sizes = Counter[int]()
        self._refused = 0
        """The size that it was asked to reach, if there was no room for that."""
        self._origin = -1
        super().__init__(scope, checkpoint)

    def _first_room(self) -> int:
        return self.most

    def reserve(self, size: int) -> None:
        if self.size + size > self.room:
            self._refused = self.size + size
        super().reserve(size)

    def write(self, linearize: Callable[[LinearForm], None], origin: int) -> None:
        """Have one function write itself."""
        self._origin, self.room = origin, min(self.most, self.size + limits.MAX_FORM_SIZE)
        before = self.size
        try:
            linearize(self)
        except LimitError as error:
            if self._refused <= self.most or self._refused - before > limits.MAX_FORM_SIZE // 2:
                raise LimitError(f"{self._names(origin)}: {error}") from None
            raise self.too_large(Counter()) from None
        self._sizes[origin] += self.size - before
        self.origins += [origin] * (len(self.rows) - len(self.origins))

    def too_large(self, more: Counter[int]) -> LimitError:
        """Return the error that names the rules which take most room, with `more` for their automata."""
        largest = ", ".join(
            f"{self._names(one)} ({size:,})" for one, size in (self._sizes + more).most_common(3)
        )
        return LimitError(
            f"the linear forms need more than {self.most} columns, rows and coefficients; "
            f"most go to {largest or 'the values of the variables'}"
        )

    def add_run(
        self,
        scope: Sequence[Variable],
        labels: Mapping[Value, int],
        arcs: Sequence[Arc],
        ends: tuple[Mapping[int, Cost], Mapping[int, Cost]],
        misreading: Cost,
    ) -> None:
        """Charge the cheapest run between two `ends`, with `misreading` for each arc of the wrong label."""
        if not (arcs and all(ends)):
            self.add_constant(math.inf)
            return
        own = [self.scope[self._owners[first]] for first in self._firsts(scope)]
        self._grow(len(scope) + len(arcs))
        step, (first, last) = min(arc[3] for arc in arcs), (min(costs.values()) for costs in ends)
        self.add_constant(len(scope) * step + first + last)
        self.runs.append(
            Run(
                own,
                labels,
                [(*arc[:3], arc[3] - step) for arc in arcs] if step else arcs,
                {state: cost - first for state, cost in ends[0].items()},
                {state: cost - last for state, cost in ends[1].items()},
                misreading,
                self._origin,
            )
        )

    def _penalize_matches(
        self, scope: Sequence[Variable], steps: Sequence[Mapping[Value, int]], weight: Cost
    ) -> None:
        firsts, count = self._firsts(scope), len(scope) - len(steps) + 1
        domains = {*map(self._domains.__getitem__, firsts)}
        if len(domains) > 1 or len(set(firsts)) < len(firsts) or count < 2 or not weight:
            super()._penalize_matches(scope, steps, weight)
            return
        (domain,) = domains
        amounts = [self._by_domain((tuple(step), tuple(step.values())))[domain] for step in steps]
        if any(own.most < max([0, *step.values()]) for own, step in zip(amounts, steps, strict=True)):
            return
        if any(own.most < 0 for own in amounts):
            return
        amounts = [own.shortest() for own in amounts]
        self._grow(count * (1 + sum(len(own.positions) for own in amounts)))
        slacks = None if weight == math.inf else self.unit_columns([weight] * count).start
        windows: Row = Windows(firsts, amounts, sum(own.most for own in amounts) - 1, slacks)  # type: ignore[assignment]
        self.rows.append(windows)
