"""Every public argument that takes data, with a plain list for it and the labels that it could have."""

import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import tb2lp

PEOPLE, DAYS, SHIFTS, HOURS = ["Ida", "Bo", "Al"], [5, 3], ["off", "night", "day"], [3, 1, 2]


class Ward:
    def __init__(self):
        self.model = tb2lp.Model()
        self.shift = self.model.add_array("shift", [PEOPLE], SHIFTS)
        self.hours = self.model.add_array("hours", [PEOPLE], HOURS)

    def costs(self, *_):
        """Return the cost of every assignment, by the definitions."""
        return [self.model.cost_at(places) for places in itertools.product(range(3), repeat=6)]

    def add(self, function):
        return self.costs(self.model.add(function))

    def prefer(self, rule):
        return self.costs(self.model.prefer(rule))

    def charge(self, amount):
        return self.costs(self.model.add_cost(amount))


class Argument(NamedTuple):
    """`use` gives what the argument makes of the data. Unless it is `ordered`, a set is as good as a list."""

    use: Callable[[Ward, Any], Any]
    data: Any
    labels: Any = None
    ordered: bool = True


def grid():
    model = tb2lp.Model()
    x = model.add_array("x", [PEOPLE, DAYS], HOURS)
    model.add_cost(x)
    return model, x


def on_grid(use):
    return lambda _, data: use(*grid(), data)


def names(array):
    return [one.name for one in array.flat]


def held(model, x, conditions):
    model.require(conditions)
    return model.solve()[x]


def form_rows(scope, write):
    form = tb2lp.LinearForm(list(scope))
    return sorted(write(form).terms.items())


def automaton(starts=(0,), ends=(1, 2), moves=((0, 1, 1, 4), (1, 2, 2, 0), (2, 3, 1, 7), (1, 3, 1, 2))):
    return tb2lp.Automaton(3, starts, ends, moves)


def grammar(terminals=((0, 1, 2), (1, 2, 0), (1, 3, 5)), productions=((0, 0, 1, 1), (0, 1, 0, 3))):
    return tb2lp.Grammar(2, 0, terminals, productions)


def hours(ward):
    return list(ward.hours)


ROWS, PAIRS, WEEK = [[1, 2], [3, 3], [2, 1]], [[0, 1], [2, 3], [1, 1]], (PEOPLE, DAYS)
SQUARE = [[0, 4, 1], [7, 2, 9], [3, 8, 5]]

ARGUMENTS = {
    "domain": Argument(lambda w, d: sorted(w.model.add_variable("y", d).domain), [4, 8, 6], ordered=False),
    "domain of many": Argument(
        lambda w, d: sorted(w.model.add_variables("y", 2, d)[1].domain), SHIFTS, None, False
    ),
    "domain of an array": Argument(
        lambda w, d: sorted(w.model.add_array("y", [1], d)[0].domain), HOURS, None, False
    ),
    "labels of values": Argument(
        lambda w, d: w.model.add_variable("y", HOURS, labels=d).labels, SHIFTS, [HOURS]
    ),
    "axes": Argument(lambda w, d: w.model.add_array("y", d, [0]).shape, [3, 1, 2]),
    "axis": Argument(lambda w, d: names(w.model.add_array("y", [d], [0])), PEOPLE),
    "index": Argument(lambda w, d: sorted(names(w.shift[d,])), ["Al", "Ida"], ordered=False),
    "mask": Argument(lambda w, d: names(w.shift[d,]), [True, False, False], [PEOPLE]),
    "unary table": Argument(lambda w, d: w.costs(w.model.add_table([w.hours["Bo"]], d)), [5, 0, 7], [HOURS]),
    "pair table": Argument(
        lambda w, d: w.costs(w.model.add_table([w.shift["Al"], w.hours["Bo"]], d)), SQUARE, (SHIFTS, HOURS)
    ),
    "table with a default": Argument(
        lambda w, d: w.costs(w.model.add_table([w.shift["Al"]], d, default=0)), [5, 1, 7], [SHIFTS]
    ),
    "scope of a table": Argument(
        lambda w, d: w.costs(w.model.add_table(d, SQUARE)), lambda w: [w.hours["Al"], w.hours["Bo"]]
    ),
    "row compared": Argument(lambda w, d: w.prefer(w.shift == d), ["day", "off", "night"], [PEOPLE]),
    "row compared from the left": Argument(lambda w, d: w.prefer(d != w.hours), [1, 2, 3], [PEOPLE]),
    "row bounded": Argument(lambda w, d: w.prefer(w.hours <= d), [1, 3, 2], [PEOPLE]),
    "grid compared": Argument(on_grid(lambda m, x, d: held(m, x, x == d)), ROWS, WEEK),
    "grid bounded from the left": Argument(on_grid(lambda m, x, d: held(m, x, d <= x)), ROWS, WEEK),
    "conditions joined": Argument(lambda w, d: w.prefer((w.hours == 1) | d), [True, False, False], [PEOPLE]),
    "conditions implied": Argument(
        lambda w, d: w.prefer((w.hours == 1).implies(d)), [True, False, False], [PEOPLE]
    ),
    "conditions weighted": Argument(lambda w, d: w.charge((w.hours == 1) * d), [2, 7, 4], [PEOPLE]),
    "isin": Argument(lambda w, d: w.prefer(w.hours["Al"].isin(d)), [3, 2], ordered=False),
    "isin of an array": Argument(lambda w, d: w.prefer(w.shift.isin(d)), ["day", "off"], ordered=False),
    "isin of a sum": Argument(lambda w, d: w.prefer(tb2lp.sum(w.hours).isin(d)), [4, 7], ordered=False),
    "mask of values": Argument(lambda w, d: w.charge(tb2lp.count(w.hours, d)), [True, False, True], [HOURS]),
    "values counted": Argument(lambda w, d: w.charge(tb2lp.count(w.hours, d)), [3, 2], ordered=False),
    "values of Array.count": Argument(lambda w, d: w.charge(w.shift.count(d)), ["day", "off"], ordered=False),
    "variables counted": Argument(lambda w, d: w.charge(tb2lp.count(d, 2)), hours, ordered=False),
    "amounts": Argument(lambda w, d: w.charge(tb2lp.lookup(w.hours, d)), [0, 5, 1, 7], [range(4)]),
    "variables looked up": Argument(lambda w, d: w.charge(tb2lp.lookup(d, {1: 4})), hours, ordered=False),
    "sum": Argument(lambda w, d: w.charge(tb2lp.sum(d)), hours, ordered=False),
    "sum of numbers": Argument(lambda w, d: w.charge(tb2lp.sum(d)), [4, 9, 2], ordered=False),
    "max": Argument(lambda w, d: w.charge(tb2lp.max(d)), hours, ordered=False),
    "min": Argument(lambda w, d: w.charge(tb2lp.min(d)), hours, ordered=False),
    "any": Argument(lambda w, d: w.prefer(tb2lp.any(d)), lambda w: list(w.hours >= 2), ordered=False),
    "all": Argument(lambda w, d: w.prefer(tb2lp.all(d)), lambda w: list(w.hours >= 2), ordered=False),
    "all_different": Argument(lambda w, d: w.prefer(tb2lp.all_different(d)), hours, ordered=False),
    "rules": Argument(Ward.prefer, lambda w: list(w.hours >= 2), ordered=False),
    "costs": Argument(Ward.charge, hours, ordered=False),
    "functions": Argument(
        Ward.add, lambda w: [tb2lp.SoftAmong(w.hours, [at], 2) for at in HOURS], None, False
    ),
    "conjoin": Argument(
        lambda w, d: w.add(tb2lp.conjoin(d)),
        lambda w: [tb2lp.SoftAmong(w.hours, [at], 2) for at in HOURS],
        None,
        False,
    ),
    "changes": Argument(lambda w, d: w.charge(tb2lp.changes(w.hours, d)), [1, 3, 2], [PEOPLE]),
    "changes of a grid": Argument(on_grid(lambda m, x, d: held(m, x, tb2lp.changes(x, d) == 0)), ROWS, WEEK),
    "fixed": Argument(on_grid(lambda m, x, d: m.solve(fixed=d)[x]), ROWS, WEEK),
    "fixed by name": Argument(
        on_grid(lambda m, x, d: m.solve(fixed=d)[x]), [1, 2, 3, 3, 2, 1], [names(grid()[1])]
    ),
    "fixed array": Argument(on_grid(lambda m, x, d: m.solve(fixed={x: d})[x]), ROWS, WEEK),
    "fixed column": Argument(on_grid(lambda m, x, d: m.solve(fixed={x[:, 3]: d})[x]), [2, 3, 1], [PEOPLE]),
    "initial solution": Argument(
        on_grid(lambda m, x, d: m.solve(initial_solution={x: d}, absolute_gap=99)[x][1:]), ROWS, WEEK
    ),
    "fixed in a conflict": Argument(
        on_grid(lambda m, x, d: (m.require(x[1:] <= 2), m.find_conflict(fixed={x: d}).status)), ROWS, WEEK
    ),
    "cost": Argument(on_grid(lambda m, x, d: (m.add_cost(5 * x["Al", 5]), m.cost(d))), ROWS, WEEK),
    "positions": Argument(on_grid(lambda m, _, d: m.positions(d)), ROWS, WEEK),
    "explain": Argument(on_grid(lambda m, _, d: m.explain(d)), ROWS, WEEK),
    "read from a result": Argument(
        lambda w, d: sorted(map(str, _cells(w.model.solve(fixed={w.hours: [1, 2, 3]})[d]))),
        hours,
        None,
        False,
    ),
    "disable": Argument(
        lambda _, d: sorted(tb2lp.Options(disable=d).disable), ["cuts", "hulls"], ordered=False
    ),
    "scope": Argument(lambda w, d: w.add(tb2lp.SoftAllDifferent(d)), hours, ordered=False),
    "excepted": Argument(
        lambda w, d: w.add(tb2lp.SoftAllDifferent(w.hours, excepted=d)), [3, 2], ordered=False
    ),
    "among": Argument(lambda w, d: w.add(tb2lp.SoftAmong(w.shift, d, 3)), ["day", "off"], ordered=False),
    "values used": Argument(
        lambda w, d: w.add(tb2lp.SoftValuesUsed(w.hours, 1, excepted=d)), [3, 2], ordered=False
    ),
    "bounds of a count": Argument(
        lambda w, d: w.add(tb2lp.SoftGlobalCardinality(w.hours, {1: d}, "val")), [1, 2], [["lower", "upper"]]
    ),
    "first of same": Argument(
        lambda w, d: w.add(tb2lp.SoftSame(d, w.hours[["Al"]])), lambda w: [w.hours["Bo"]], None, False
    ),
    "second of overlap": Argument(
        lambda w, d: w.add(tb2lp.SoftOverlap(w.hours[:2], d, "==", 1)),
        lambda w: [w.hours["Al"], w.shift["Al"]],
    ),
    "coefficients": Argument(lambda w, d: w.add(tb2lp.SoftLinear(w.hours, d, "<=", 9)), [4, 1, 3], [PEOPLE]),
    "coefficients by name": Argument(
        lambda w, d: w.add(tb2lp.SoftLinear(hours(w), d, "<=", 9)),
        [4, 1, 3],
        [[f"hours[{one}]" for one in PEOPLE]],
    ),
    "scope of a linear function": Argument(
        lambda w, d: w.add(tb2lp.SoftLinear(d, [4, 1, 3], "<=", 9)), hours
    ),
    "target": Argument(
        lambda w, d: w.add(tb2lp.SoftLinear(w.hours, [1] * 3, "between", d)), [7, 8], [["lower", "upper"]]
    ),
    "durations": Argument(lambda w, d: w.add(tb2lp.SoftDisjunctive(w.hours, d)), [3, 1, 2], [PEOPLE]),
    "scope of tasks": Argument(lambda w, d: w.add(tb2lp.SoftDisjunctive(d, [3, 1, 2])), hours),
    "demands": Argument(
        lambda w, d: w.add(tb2lp.SoftCumulative(w.hours, [2] * 3, d, 3)), [3, 1, 2], [PEOPLE]
    ),
    "windows": Argument(
        lambda w, d: w.add(tb2lp.SoftSlidingSum(w.hours, d)),
        [(0, 2, 3, 4), (1, 2, 5, 6)],
        (None, ["first", "length", "lower", "upper"]),
        False,
    ),
    "scope of windows": Argument(lambda w, d: w.add(tb2lp.SoftSlidingSum(d, [(0, 2, 3, 4)])), hours),
    "pattern": Argument(lambda w, d: w.add(tb2lp.SoftPattern(w.hours, d)), [3, 1]),
    "scope of a pattern": Argument(lambda w, d: w.add(tb2lp.SoftPattern(d, [3, 1])), hours),
    "item of a pattern": Argument(
        lambda w, d: w.add(tb2lp.SoftPattern(w.hours, [d, 1])), [3, 2], ordered=False
    ),
    "before": Argument(lambda w, d: w.add(tb2lp.SoftRunLength(w.hours, [1], 0, 1, before=d)), [3, 1]),
    "values of a run": Argument(
        lambda w, d: w.add(tb2lp.SoftRunLength(w.hours, d, 0, 1)), [3, 1], ordered=False
    ),
    "ends of a run": Argument(
        lambda w, d: w.add(tb2lp.SoftRunLength(w.hours, [1], 2, ends=d)),
        ["open", "closed"],
        [["start", "finish"]],
    ),
    "spread": Argument(lambda w, d: w.add(tb2lp.SoftSpread(d)), hours, ordered=False),
    "scope of an automaton": Argument(lambda w, d: w.add(tb2lp.WeightedRegular(d, automaton())), hours),
    "end states": Argument(
        lambda w, d: w.add(tb2lp.WeightedRegular(w.hours, automaton(ends=d))), [2, 0], ordered=False
    ),
    "mask of states": Argument(
        lambda w, d: w.add(tb2lp.WeightedRegular(w.hours, automaton(ends=d))),
        [False, False, True],
        [range(3)],
    ),
    "transitions": Argument(
        lambda w, d: w.add(tb2lp.WeightedRegular(w.hours, automaton(moves=d))),
        [tuple(move) for move in automaton().transitions],
        (None, ["source", "symbol", "target", "cost"]),
        False,
    ),
    "terminals": Argument(
        lambda w, d: w.add(tb2lp.SoftGrammar(w.hours, grammar(terminals=d), "weight")),
        [tuple(rule) for rule in grammar().terminals],
        (None, ["symbol", "value", "weight"]),
        False,
    ),
    "productions": Argument(
        lambda w, d: w.add(tb2lp.SoftGrammar(w.hours, grammar(productions=d), "weight")),
        [tuple(rule) for rule in grammar().productions],
        (None, ["symbol", "left", "right", "weight"]),
        False,
    ),
    "values in a form": Argument(
        lambda w, d: form_rows(w.hours, lambda form: form.count(w.hours, d)), [3, 2], ordered=False
    ),
    "coefficients in a form": Argument(
        lambda w, d: form_rows(w.hours, lambda form: form.linear(w.hours, d)), [4, 1, 3], [PEOPLE]
    ),
}


def _cells(values):
    return values.to_numpy().ravel() if hasattr(values, "to_numpy") else values


DICTS = {
    "amounts": Argument(lambda w, d: w.charge(tb2lp.lookup(w.shift, d)), [0, 10, 8], [SHIFTS]),
    "bounds": Argument(
        lambda w, d: w.add(tb2lp.SoftGlobalCardinality(w.hours, d, "val")), PAIRS, (HOURS, ["lower", "upper"])
    ),
    "bounds of same": Argument(
        lambda w, d: w.add(tb2lp.SoftSame(w.hours[:1], w.hours[2:], "val", bounds=d)),
        PAIRS,
        (HOURS, ["lower", "upper"]),
    ),
    "weights of values": Argument(
        lambda w, d: w.add(
            tb2lp.SoftGlobalCardinality(w.hours, dict.fromkeys(HOURS, (1, 1)), "weighted", value_weights=d)
        ),
        ROWS,
        (HOURS, ["shortage", "excess"]),
    ),
    "weights in windows": Argument(
        lambda w, d: w.add(tb2lp.SoftSlidingSum(w.hours, [(0, 2, 3, 4)], value_weights=d)), [4, 0, 9], [HOURS]
    ),
    "one coefficient": Argument(
        lambda w, d: w.add(tb2lp.SoftLinear(w.hours, [1, d, 2], "<=", 9)), [4, 0, 9], [HOURS]
    ),
    "counters": Argument(
        lambda w, d: w.add(tb2lp.SoftExtendedCardinality(w.shift, d, "val")), hours, [SHIFTS]
    ),
    "unary costs": Argument(
        lambda w, d: tb2lp.SoftAmong(w.hours, [1], 3, weight=math.inf).approximate_minimum(
            {w.hours["Al"]: d}
        ),
        [4, 6, 9],
        [HOURS],
    ),
    "weights in a form": Argument(
        lambda w, d: form_rows(w.hours, lambda form: form.weighted(w.hours, d)), [4, 0, 9], [HOURS]
    ),
}
"""Those whose plain form is a dict by their first labels."""
