"""Long chains and deep expressions are translated, with work in step with their size."""

import sys
from functools import reduce

import cpmpy as cp
import pytest

from benchmarks.growth import translating
from tb2lp.cpmpy import CPM_tb2lp
from tb2lp.translation import fill
from tests.ways_in.test_recovery import functions, network, optimum


def calls(run):
    """Return how many functions `run` calls, and the size that it returns."""
    count = 0

    def note(*_):
        nonlocal count
        count += 1

    sys.setprofile(note)
    try:
        size = run()
    finally:
        sys.setprofile(None)
    return count, size


@pytest.fixture
def no_spare(monkeypatch):
    monkeypatch.setattr(fill, "_SPARE", 0)


@pytest.mark.usefixtures("no_spare")
@pytest.mark.parametrize("name", translating.CASES)
def test_the_work_grows_no_faster_than_the_model(monkeypatch, name):
    pairs = any(word in name for word in ("wide all", "wide values", "wide no"))
    monkeypatch.setattr(translating, "_STEPS", 700 if pairs else 210)
    (small, size), (large, larger_size) = (calls(translating.CASES[name](scale)) for scale in (1, 4))
    assert large / small < 1.5 * larger_size / size


@pytest.mark.usefixtures("no_spare")
@pytest.mark.parametrize("name", ["windows of a running total", "accumulated cost"])
def test_a_running_total_that_cancels_or_is_minimised_needs_no_variables(name):
    posted = network(translating.MODELS[name](300))
    assert len(posted.variables) <= 300
    assert max(len(one.scope) for one in posted.functions) <= 7


@pytest.mark.parametrize("finite_domain", [False, True])
def test_a_recurrence_keeps_small_numbers(finite_domain):
    x, q = cp.intvar(-1, 1, shape=80), cp.intvar(-5, 5, shape=81)
    model = cp.Model(q[0] == 0, [q[at + 1] == 2 * q[at] + x[at] for at in range(80)], maximize=cp.sum(q))
    assert model.solve("tb2lp", finite_domain=finite_domain) and model.objective_value() == 87


def test_a_recurrence_of_products_keeps_small_numbers():
    x, q = cp.intvar(0, 2, shape=300), cp.intvar(0, 9, shape=301)
    model = cp.Model(q[0] == 2, q[-1] == 3, [q[at + 1] == q[at] * q[at] - x[at] for at in range(300)])
    assert model.solve("tb2lp") and list(q.value()) == [2] * 300 + [3]


STEPS = {
    "backlog": lambda last, one: cp.max([0, last + 2 - one]),
    "minimum": lambda last, one: cp.min([last + 1, one]),
    "difference": lambda last, one: one - last,
    "distance": lambda last, one: abs(last - one),
    "remainder": lambda last, one: (3 * last + one) % 7,
    "quotient": lambda last, one: (last + 9) // one,
    "element": lambda last, one: cp.Element([one, 2, 0, 1], last),
    "count": lambda last, one: cp.Count([last, one], 1),
    "values used": lambda last, one: cp.NValue([last, one]),
    "implication": lambda last, one: (one > 1).implies(last > 0),
    "exclusion": lambda last, one: (last > 0) ^ (one > 1),
    "decomposition": lambda last, one: cp.IfThenElse(one > 2, one > 0, cp.Increasing([last, one - 2])),
    "shared": lambda last, one: cp.max([last, last + one - 2]),
}


@pytest.mark.parametrize("name", STEPS)
def test_an_expression_may_be_thousands_deep(name):
    x, limit = cp.intvar(1, 3, shape=2000), sys.getrecursionlimit()
    model = cp.Model(minimize=reduce(STEPS[name], x))
    solver = CPM_tb2lp(model)
    solver.solution_hint(x, [1 + at % 3 for at in range(len(x))])
    assert solver.solve(backtrack_limit=0, time_limit=2)
    last = cp.intvar(-(10**4), 10**4)
    expected = x[0].value()
    for one in x[1:]:
        last._value = expected
        expected = int(STEPS[name](last, one).value())
    assert solver.objective_value() == model.objective_value() == expected
    assert sys.getrecursionlimit() == limit


def test_the_network_states_what_is_deeper_than_the_modelling_language():
    model = cp.Model(minimize=reduce(STEPS["backlog"], cp.intvar(0, 1, shape=70), 0))
    assert optimum(model) == 70


def test_flatzinc_definitions_may_be_thousands_deep(flatzinc):
    steps = range(3000, 0, -1)
    text = "".join(f"var int: y{at};\nvar int: z{at};\nvar 1..2: x{at};\n" for at in steps)
    text += "var 0..0: y0;\nvar int: last :: output_var = y3000;\n"
    for at in steps:
        text += f"constraint int_plus(y{at - 1}, x{at}, z{at});\nconstraint int_max(z{at}, x{at}, y{at});\n"
    assert flatzinc(f"{text}solve minimize last;").lines == ["last = 3000;", "-" * 10, "=" * 10]


def test_the_number_of_values_is_kept_whole():
    x = cp.intvar(0, 5, shape=6)
    model = cp.Model(cp.NValueExcept(x, 0) >= 3, minimize=7 * cp.NValue(x) + cp.sum(x))
    assert functions(model) == {("SoftValuesUsed", float("inf")): 1, ("SoftValuesUsed", 7): 1}
    assert optimum(model) == 7 * 3 + 4 + 2 + 3


def test_the_number_of_values_takes_wide_integers():
    x = cp.intvar(0, 10**9, shape=300)
    assert cp.Model(cp.NValue(x) == 3, x[0] > x[1], x[5] == 10**8).solve("tb2lp")
    assert len(set(x.value())) == 3


@pytest.mark.parametrize(("excluded", "expected"), [(999, 1998), (1000, None)])
def test_many_values_may_be_excluded_one_by_one(excluded, expected):
    x = cp.intvar(0, 1999)
    model = cp.Model([x != 2 * at for at in range(excluded)], [x != at for at in range(1, 2000, 2)])
    model.solve("tb2lp")
    assert x.value() == expected


def test_a_long_circuit_is_stated():
    after = cp.intvar(0, 399, shape=400)
    solver = CPM_tb2lp(cp.Model(tour := cp.Circuit(after)))
    solver.solution_hint(after, [(at + 3) % 400 for at in range(400)])
    assert solver.solve() and tour.value()
