"""Models from CPMpy and from FlatZinc at any scale, to be read, presolved and encoded without a search."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import accumulate, pairwise
from typing import Any

import cpmpy as cp

from tb2lp.cpmpy import CPM_tb2lp
from tb2lp.cpmpy.walking import inside_out, is_compound, leaves
from tb2lp.errors import LimitError
from tb2lp.minizinc.reader import parse
from tb2lp.translation.finite_domain import FiniteDomainSearch
from tb2lp.translation.posting import Posting
from tb2lp.translation.presolve import Presolved
from tb2lp.translation.program import Program
from tb2lp.util.garbage import collector_paused

_STEPS = 1000
"""The length of a chain at the scale 1."""


def roster(people: int, days: int) -> Any:
    """Return a roster with cover, forbidden successions, days off, a load, requests and shortages."""
    rng, shift = random.Random(0), cp.intvar(0, 3, shape=(people, days))
    model, costs = cp.Model(), []
    for row in shift:
        model += [(one == 3).implies(other != 1) for one, other in pairwise(row)]
        model += [cp.Count(row[day : day + 7], 0) >= 2 for day in range(0, days - 6, 7)]
        model += cp.Count(row, 3) <= days // 4
        costs += [rng.randint(1, 3) * (one != rng.randrange(4)) for one in row if rng.random() < 0.2]
    for day in shift.T:
        costs += [10 * cp.max([0, people // 4 - cp.Count(day, kind)]) for kind in (1, 2, 3)]
    model.minimize(cp.sum(costs))
    return model


def flat_roster(people: int, days: int) -> Iterator[str]:
    """Yield the items of a like roster, as MiniZinc flattens it."""
    rng, costs = random.Random(0), {}
    for cell in (f"{person}_{day}" for person in range(people) for day in range(days)):
        yield f"var 0..3: x{cell} :: output_var"
        for kind in range(4):
            yield from (f"var bool: b{cell}_{kind}", f"var 0..1: i{cell}_{kind}")
            yield f"constraint int_eq_reif(x{cell}, {kind}, b{cell}_{kind})"
            yield f"constraint bool2int(b{cell}_{kind}, i{cell}_{kind})"
        if rng.random() < 0.2:
            costs[f"i{cell}_{rng.randrange(4)}"] = rng.randint(1, 3)
    for person in range(people):
        for day in range(days - 1):
            yield f"constraint bool_clause([], [b{person}_{day}_3, b{person}_{day + 1}_1])"
        for week in range(0, days - 6, 7):
            yield _linear("le", {f"i{person}_{day}_0": -1 for day in range(week, week + 7)}, -2)
        yield _linear("le", {f"i{person}_{day}_3": 1 for day in range(days)}, days // 4)
    for slot in (f"{day}_{kind}" for day in range(days) for kind in (1, 2, 3)):
        yield f"var 0..{people}: short{slot}"
        working = {f"i{person}_{slot}": -1 for person in range(people)}
        yield _linear("le", working | {f"short{slot}": -1}, -(people // 4))
        costs[f"short{slot}"] = 10
    yield from ("var int: cost", _linear("eq", costs | {"cost": -1}, 0), "solve minimize cost")


def _linear(relation: str, factors: dict[str, int], side: int) -> str:
    return f"constraint int_lin_{relation}({list(factors.values())}, [{', '.join(factors)}], {side})"


def _totals(steps: int, most: int) -> tuple[Any, Any, Any]:
    x, total = cp.intvar(0, 2, shape=steps), cp.intvar(0, most, shape=steps + 1)
    return cp.Model(total[0] == 0, [total[at + 1] == total[at] + x[at] for at in range(steps)]), x, total


def _running_total(steps: int) -> Any:
    model, _, total = _totals(steps, 2 * steps)
    return model.add([one >= at // 3 for at, one in enumerate(total)])


def _stock(steps: int) -> Any:
    made, stock = cp.intvar(0, 5, shape=steps), cp.intvar(0, 20, shape=steps + 1)
    balance = [stock[at + 1] == stock[at] + made[at] - at % 5 for at in range(steps)]
    return cp.Model(stock[0] == 0, balance, minimize=cp.sum(stock) + 3 * cp.sum(made > 0))


def _windows(steps: int) -> Any:
    model, _, total = _totals(steps, 2 * steps)
    return model.add([later - one <= 9 for one, later in zip(total, total[7:], strict=False)])


def _accumulated_cost(steps: int) -> Any:
    model, x, total = _totals(steps, 10**6)
    model.minimize(total[-1])
    return model.add([one + other >= 1 for one, other in pairwise(x)])


def _recurrence(steps: int) -> Any:
    x, state = cp.intvar(-1, 1, shape=steps), cp.intvar(-5, 5, shape=steps + 1)
    return cp.Model([state[at + 1] == 2 * state[at] + x[at] for at in range(steps)], maximize=cp.sum(state))


def _nested(step: Callable[[Any, Any], Any], steps: int) -> Any:
    """Return a chain of expressions, each of which is also constrained."""
    chain = list(accumulate(cp.intvar(0, 3, shape=steps), step))
    return cp.Model([one != 2 for one in chain[::5]], minimize=chain[-1])


def _shared(whole: Callable[[Any], Any], steps: int) -> Any:
    """Return a model in which one long expression is compared with each of its variables."""
    shared = whole(x := cp.intvar(0, 9, shape=steps))
    return cp.Model([one + at % 7 <= shared for at, one in enumerate(x)], minimize=cp.sum(x))


def _shared_condition(x: Any) -> Any:
    busy = cp.sum(x) >= len(x)
    return [busy.implies(one >= 1) for one in x]


def _excluded_values(steps: int) -> Any:
    x = cp.intvar(0, 10**6)
    return cp.Model([x != 2 * at for at in range(steps)], minimize=x)


def _wide(constraint: Callable[[Any], Any], steps: int) -> Any:
    x = cp.intvar(0, 10**6, shape=steps)
    return cp.Model(constraint(x), minimize=cp.sum(x))


def _narrow(constraint: Callable[[Any], Any], steps: int) -> Any:
    x = cp.intvar(0, 9, shape=steps)
    return cp.Model(constraint(x), minimize=cp.sum(x))


def _table(rows: int) -> Any:
    rng = random.Random(0)
    return cp.Model(
        cp.Table(cp.intvar(0, 19, shape=6), [rng.choices(range(20), k=6) for _ in range(5 * rows)])
    )


def _flat_chain(predicate: str, steps: int) -> Iterator[str]:
    """Yield a chain of definitions of unbounded integers, the last first."""
    yield "var 0..3: y0"
    for at in range(steps):
        yield from (f"var 0..3: x{at}", f"var int: y{at + 1}")
    for at in reversed(range(steps)):
        yield f"constraint {predicate}(y{at}, x{at}, y{at + 1})"
        yield f"constraint int_ne(y{at + 1}, {at % 3})"
    yield f"solve minimize y{steps}"


def translate(program: Program) -> None:
    """Do all that comes before the searches."""
    presolved = Presolved(program, enumerating=False, floored=True).program
    FiniteDomainSearch(presolved, 2**60, 0)
    with suppress(LimitError):
        Posting(presolved, lambda: None, lazy=False)


def _by_cpmpy(make: Callable[[int], Any], scale: int, *, singly: bool = False) -> Callable[[], int]:
    model, size = make(_STEPS * scale), 0
    known: set[int] = set()
    for one in inside_out([model.constraints, model.objective_], known):
        known.add(id(one))
        size += len(leaves(one.args)) if is_compound(one) else 1

    @collector_paused()
    def run() -> int:
        solver = CPM_tb2lp(None if singly else model)
        for constraint in leaves(model.constraints) if singly else ():
            solver += constraint
        translate(solver.native_model)  # type: ignore[arg-type]
        return size

    return run


def _by_flatzinc(make: Callable[[int], Iterable[str]], scale: int) -> Callable[[], int]:
    text = "".join(f"{item};\n" for item in make(_STEPS * scale)).encode()

    @collector_paused()
    def run() -> int:
        translate(parse([text]).program)
        return text.count(b";") + text.count(b",")

    return run


MODELS: dict[str, Callable[[int], Any]] = {
    "roster": lambda steps: roster(30, steps // 30),
    "running total": _running_total,
    "stock": _stock,
    "windows of a running total": _windows,
    "accumulated cost": _accumulated_cost,
    "recurrence": _recurrence,
    "nested differences": partial(_nested, lambda last, one: one - last),
    "nested maxima": partial(_nested, lambda last, one: cp.max([last, one])),
    "backlog": partial(_nested, lambda last, one: cp.max([0, last + 2 - one])),
    "longest path": partial(_nested, lambda last, one: cp.max([last + 1, one])),
    "shared sum": partial(_shared, cp.sum),
    "shared maximum": partial(_shared, cp.max),
    "excluded values": _excluded_values,
    "table": _table,
    "values used": partial(_narrow, lambda x: cp.NValue(x) >= 3),
    "precedence": partial(_narrow, lambda x: cp.Precedence(x, [2, 1])),
    "lexical order": partial(_narrow, lambda x: cp.LexLess(x[::2], x[1::2])),
    "counts": partial(_narrow, lambda x: cp.GlobalCardinalityCount(x, [1, 2], cp.intvar(3, len(x), shape=2))),
    "element": partial(_narrow, lambda x: x[cp.intvar(0, len(x) - 1)] >= 3),
    "cumulative": partial(_narrow, lambda x: cp.Cumulative(x, [2] * len(x), demand=1, capacity=len(x) // 2)),
    "shared condition": partial(_narrow, _shared_condition),
    "priced cover": partial(
        _narrow, lambda x: [cp.sum(x) >= 9, cp.sum(x[::2]) <= len(x), cp.Count(x, 9) >= 3]
    ),
    "wide all-different": partial(_wide, cp.AllDifferent),
    "wide values used": partial(_wide, lambda x: cp.NValue(x) >= 3),
    "wide no-overlap": partial(_wide, lambda x: cp.NoOverlap(x, [3] * len(x))),
    "wide order": partial(_wide, cp.IncreasingStrict),
}
"""CPMpy's models, by the number of their steps."""

_TEXTS: dict[str, Callable[[int], Iterable[str]]] = {
    "roster": lambda steps: flat_roster(30, steps // 30),
    "running total": partial(_flat_chain, "int_plus"),
    "running maximum": partial(_flat_chain, "int_max"),
}

CASES: dict[str, Callable[[int], Callable[[], int]]] = {
    **{f"CPMpy: {name}": partial(_by_cpmpy, make) for name, make in MODELS.items()},
    "CPMpy: backlog, added singly": partial(_by_cpmpy, MODELS["backlog"], singly=True),
    **{f"FlatZinc: {name}": partial(_by_flatzinc, make) for name, make in _TEXTS.items()},
}
