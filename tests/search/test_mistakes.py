"""Each mistake in Python raises one of tb2lp's errors at the call that made it, and changes nothing."""

import itertools
import math
import pickle
import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from tb2lp import LimitError, Model, ModelError, OptionError, SoftAllDifferent, cfn_variables, conjoin, limits


def stranger():
    return Model().add_variable("x0", range(2))


MODEL_MISTAKES = {
    "name of a model": lambda model, x: Model(3),
    "maximize is": lambda model, x: Model(maximize="no"),
    "precision must": lambda model, x: Model(precision=2.0),
    "bound must be a number": lambda model, x: Model(bound="10"),
    "non-empty string": lambda model, x: model.add_variable(3, range(2)),
    "already has": lambda model, x: model.add_variables("x", 3, range(2)),
    "such as range": lambda model, x: model.add_variable("y", 3),
    "domain is empty": lambda model, x: model.add_variable("y", []),
    "repeats a value": lambda model, x: model.add_variable("y", [1, 1]),
    "mixes integers": lambda model, x: model.add_variable("y", [1, "a"]),
    "an integer, a string": lambda model, x: model.add_variable("y", [0.5]),
    "its own label": lambda model, x: model.add_variable("y", range(2), labels=["a"]),
    "labels are a list": lambda model, x: model.add_variable("y", range(2), labels=2),
    "name of a value": lambda model, x: model.add_variable("y", range(2), labels=[1, 0]),
    "count is": lambda model, x: model.add_variables("y", -1, range(2)),
    "name of a list": lambda model, x: model.add_variables(3, 3, range(2)),
    "no variable named": lambda model, x: model.variable(["x0"]),
    "scope is a list": lambda model, x: model.add_table(x[0], [1, 2]),
    "made by the model": lambda model, x: model.add_table([7], [1, 2]),
    "repeats the variable": lambda model, x: model.add_table([x[0], x[0]], [1, 2, 3, 4]),
    "another model": lambda model, x: model.add(SoftAllDifferent(x), SoftAllDifferent([stranger()])),
    r"shape \(2, 2\) or a flat": lambda model, x: model.add_table(x, [[1, 2], [3]]),
    "rows differ": lambda model, x: model.add_table(x, [np.zeros((2, 2)), np.zeros((2, 3))]),
    "not NaN": lambda model, x: model.add_table(x[:1], np.array([1, math.nan])),
    "not None": lambda model, x: model.add_table(x[:1], [1, None]),
    "must have 2 values": lambda model, x: model.add_table(x, {0: 1}),
    "not a value of": lambda model, x: model.add_table(x, {(0, 2): 1}),
    "name of a table": lambda model, x: model.add_table(x[:1], [1, 2], name=1),
    "add takes": lambda model, x: model.add(SoftAllDifferent),
    "can be conjoined": lambda model, x: SoftAllDifferent(x) & 3,
    "at least one function": lambda model, x: conjoin([]),
    "must not be negative": lambda model, x: SoftAllDifferent(x, weight=-1),
    "minus infinity": lambda model, x: SoftAllDifferent(x).approximate_minimum({x[0]: {0: -math.inf}}),
    "function's scope": lambda model, x: SoftAllDifferent(x[:1]).approximate_minimum({x[1]: {0: 1}}),
    "unary costs are a dict": lambda model, x: SoftAllDifferent(x).approximate_minimum({x[0]: [1, 2]}),
    "an assignment is": lambda model, x: model.cost(None),
    "1 values for 2": lambda model, x: model.solve(initial_solution=[0]),
    "no value for 'x1'": lambda model, x: model.cost({"x0": 0}),
    "no variable 'y'": lambda model, x: model.solve()["y"],
    "no solution to read": lambda model, x: model.solve(upper_bound=0)[x[0]],
    "expected a pytoulbar2.CFN": lambda model, x: cfn_variables(model),
}
EXCESSES = {
    "more than 32767 values": lambda model, x: model.add_variable("y", itertools.count()),
    "at most 2000000 variables": lambda model, x: model.add_variables("y", 10**12, range(2)),
    "values in all": lambda model, x: model.add_variables("y", np.int32(10**6), range(30_000)),
    "write math.inf": lambda model, x: model.add_table(x[:1], [0, limits.MAX_COST + 1]),
    "out of range": lambda model, x: model.add_table(x[:1], [0, Decimal("1e999999999")]),
}


@pytest.mark.parametrize("message", MODEL_MISTAKES | EXCESSES)
def test_a_mistake_raises_at_its_call_and_leaves_the_model_as_it_was(message):
    model = Model()
    x = model.add_variables("x", 2, range(2))
    with pytest.raises(LimitError if message in EXCESSES else ModelError, match=message):
        (MODEL_MISTAKES | EXCESSES)[message](model, x)
    assert (model.variables, model.tables, model.functions) == (x, [], [])
    assert pickle.loads(pickle.dumps(model)).solve().cost == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"timelimit": 1}, "did you mean 'time_limit'"),
        ({"consistency": "EDGAC"}, "consistency cannot be"),
        ({"conjoin": True}, "choose from auto, all, none"),
        ({"time_limit": -1}, "time_limit must be a number from 0"),
        ({"time_limit": math.nan}, "time_limit must be"),
        ({"backtrack_limit": 1.5}, "must be an integer"),
        ({"absolute_gap": -1}, "absolute_gap must be"),
        ({"relative_gap": "1%"}, "relative_gap must be"),
        ({"upper_bound": math.nan}, "not NaN"),
        ({"seed": 2**40}, "seed must be"),
        ({"on_solution": 3}, "must be callable"),
        ({"disable": "cuts"}, "list of names"),
        ({"toulbar2": ["vac"]}, "takes a dict"),
        ({"all_solutions": True, "absolute_gap": 1}, "cannot be combined"),
    ],
)
def test_a_wrong_option_is_refused_with_the_reason(options, message):
    with pytest.raises(OptionError, match=message):
        Model().solve(**options)


@pytest.mark.parametrize(("values", "options"), [(1, {}), (2, {"all_solutions": True})])
def test_a_cost_beyond_toulbar2s_range_is_refused_rather_than_called_forbidden(values, options):
    model = Model()
    x = [model.add_variable("x", range(values)), *model.add_variables("y", 1, range(1))]
    model.add(SoftAllDifferent(x, weight=10**18))
    with pytest.raises(LimitError):
        model.solve(**options)


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_an_array_of_floats_counts_as_the_decimals_that_it_prints_as(kind):
    model = Model()
    model.add_table(model.add_variables("x", 2, range(2)), np.array([[0.1, np.inf], [-2.25, 0.1]], kind).T)
    costs = [model.cost(values) for values in itertools.product(range(2), repeat=2)]
    assert costs == [Fraction(1, 10), Fraction(-9, 4), math.inf, Fraction(1, 10)]


def test_the_docs_state_every_limit():
    page = (Path(__file__).parents[2] / "docs/guarantees.md").read_text()
    stated = dict(re.findall(r"^\| `(MAX_\w+)` \| ([\d,]+) \|", page, re.MULTILINE))
    assert stated == {name: f"{value:,}" for name, value in vars(limits).items() if name.startswith("MAX_")}


def test_a_default_beside_a_full_table_is_refused_not_ignored():
    model = Model()
    with pytest.raises(ModelError, match="default goes with a dict"):
        model.add_table([model.add_variable("x", range(2))], [1, 2], default=5)


def test_a_result_tells_which_variables_it_has():
    model = Model()
    x = model.add_variable("x", range(2))
    result = model.solve()
    assert (list(result), x in result, "y" in result) == (["x"], True, False)
