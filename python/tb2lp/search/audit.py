"""What a solution costs by the model's definitions, rule by rule."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tb2lp.costs import Cost, to_cost
from tb2lp.functions.base import LinearCostFunction
from tb2lp.network import Network
from tb2lp.stopping import stoppable
from tb2lp.tables import Table

_SAMPLE = 500
"""Tables, and functions, that stand for all of them in an estimate."""


class Audit(NamedTuple):
    """The objective at some value indices, infinite if they are forbidden, and the costs under each name."""

    positions: tuple[int, ...]
    objective: Cost
    named: dict[str, Cost]


def audit(model: Network, positions: tuple[int, ...]) -> Audit:
    """Return the audit of the tables and the linear functions. It runs to its end, even after a stop."""
    named: dict[str, Cost] = {}
    tables = _of_tables(model, model.tables, positions, named)
    penalties = _of_functions(model, model.functions, positions, named)
    sign = -1 if model.maximize else 1
    objective = sign * math.inf if math.inf in (tables, penalties) else tables + sign * penalties
    return Audit(positions, objective, named)


def audit_seconds(model: Network) -> float:
    """Return about how long an audit takes, from the time of a sample."""
    positions, seconds = [0] * len(model.variables), 0.0
    for members, total in ((model.tables, _of_tables), (model.functions, _of_functions)):
        stride, start = 1 + len(members) // _SAMPLE, time.thread_time()
        total(model, stoppable(members[::stride]), positions, {})  # type: ignore[arg-type]
        seconds += stride * (time.thread_time() - start)
    return seconds


def _of_tables(
    model: Network, tables: Iterable[Table], positions: Sequence[int], named: dict[str, Cost]
) -> Cost:
    total: Cost = 0
    for table in tables:
        total += (cost := table.cost_at([positions[variable.index] for variable in table.scope]))
        if table.name is not None:  # A rule has a cost, even where its table holds that as a loss.
            own = -cost if model.maximize and model.origins.is_rule(table) else cost
            named[table.name] = named.get(table.name, 0) + own
    return total


def _of_functions(
    model: Network, functions: Iterable[LinearCostFunction], positions: Sequence[int], named: dict[str, Cost]
) -> Cost:
    total: Cost = 0
    for function in functions:
        for part in (parts := function.parts):
            cost = to_cost(part.cost([variable.domain[positions[variable.index]] for variable in part.scope]))
            total += cost
            for name in (part.name,) if parts[0] is function else (part.name, function.name):
                if name is not None:
                    named[name] = named.get(name, 0) + cost
    return total
