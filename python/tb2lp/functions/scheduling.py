"""Soft disjunctive and cumulative."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, pairwise

from tb2lp.algebra.costs import Cost
from tb2lp.forms.form import Expression, LinearForm
from tb2lp.functions.base import WeightedFunction
from tb2lp.functions.parameters import Parameters
from tb2lp.inputs.containers import single
from tb2lp.variables import Value, to_scope


@dataclass(frozen=True, eq=False)
class _Resource(WeightedFunction):
    """Tasks that start at the values of `scope` and share a capacity."""

    durations: Sequence[int]
    demands: Sequence[int]
    capacity: int
    weight: Cost = 1

    def __post_init__(self) -> None:
        check = Parameters(self)
        super().__post_init__()
        check.numeric(self.scope)
        for what in ("durations", "demands"):
            given = map(single, check.per_variable(getattr(self, what), what, self.scope))
            check.store(**{what: tuple(check.integer(one, f"each of the {what}", least=0) for one in given)})
        check.store(
            capacity=check.integer(self.capacity, "capacity", least=0), weight=check.weight(self.weight)
        )

    @property
    def integral(self) -> bool:
        return all(
            duration * demand <= 1 for duration, demand in zip(self.durations, self.demands, strict=True)
        )

    def violation(self, values: Sequence[Value]) -> int:
        changes: Counter[int] = Counter()
        for start, duration, demand in zip(map(int, values), self.durations, self.demands, strict=True):
            changes[start] += demand
            changes[start + duration] -= demand
        load = overload = 0
        for time, later in pairwise(sorted(changes)):
            load += changes[time]
            overload += max(0, load - self.capacity) * (later - time)
        return overload

    def linearize(self, form: LinearForm) -> None:
        # One row serves all the time between two moments at which some task may start or end.
        tasks = [
            (form.first_columns[variable], [*map(int, variable.domain)], duration, demand)
            for variable, duration, demand in zip(self.scope, self.durations, self.demands, strict=True)
            if duration and demand
        ]
        starts = {start for _, own, _, _ in tasks for start in own}
        ends = {start + duration for _, own, duration, _ in tasks for start in own}
        periods = list(pairwise(sorted(starts | ends)))
        if self.weight == math.inf:
            # The load peaks only between a start and an end.
            periods = [(time, later) for time, later in periods if time in starts and later in ends]
        times = [time for time, _ in periods]
        spans = [
            [range(bisect_left(times, start), bisect_left(times, start + duration)) for start in own]
            for _, own, duration, _ in tasks
        ]
        form.reserve(sum(map(len, chain.from_iterable(spans))))

        loads: list[dict[int, int]] = [{} for _ in periods]
        overloads = [-self.capacity] * len(periods)
        for (first, _, _, demand), own_spans in zip(tasks, spans, strict=True):
            for column, span in enumerate(own_spans, first):
                for period in span:
                    loads[period][column] = demand
            for period in set(chain.from_iterable(own_spans)):
                overloads[period] += demand
        for (time, later), load, overload in zip(periods, loads, overloads, strict=True):
            if overload > 0 and self.weight:
                excess = form.column(overload, self.weight * (later - time))
                form.require(Expression(load | dict.fromkeys(excess.terms, -1)), upper=self.capacity)


@dataclass(frozen=True, eq=False)
class SoftCumulative(_Resource):
    """Charge `weight` for each unit of load above `capacity`, at each time step.

    Task i starts at the value of `scope[i]`, lasts `durations[i]` steps and meanwhile uses `demands[i]`.
    Two tasks of duration 3 and demand 2 that start at 0 and 1 exceed a capacity of 3 by 2 in all.
    """


@dataclass(frozen=True, eq=False)
class SoftDisjunctive(_Resource):
    """Charge `weight` for each task beyond the first that runs at a time step.

    Task i starts at the value of `scope[i]` and lasts `durations[i]` steps. Two tasks of duration 3 that
    start at 0 and 1 overlap by 2.
    """

    demands: Sequence[int] = field(init=False, repr=False)
    capacity: int = field(init=False, repr=False)

    def __post_init__(self) -> None:
        if isinstance(self.scope, Iterator):
            Parameters(self).store(scope=tuple(self.scope))
        Parameters(self).store(demands=(1,) * len(to_scope(self.scope, "SoftDisjunctive")), capacity=1)
        super().__post_init__()
