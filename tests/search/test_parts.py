"""Parts of a model that share no variable are searched apart, and their costs and bounds add up."""

import itertools
import math
import random
from fractions import Fraction

import pytest

import tb2lp
from tb2lp.plan import parts as planning
from tb2lp.search import parts as searching


@pytest.fixture
def eager(monkeypatch):
    """Have even tiny components be parts, and take short turns among few threads."""
    monkeypatch.setattr(planning, "_FEW_TUPLES", 2)
    monkeypatch.setattr(searching, "_MOST_OPEN", 2)
    return {"parameters": {"guestSlice": 1}}


def sites(seed, count=4):
    """Return a model whose sites' variables are interleaved, and its optimum by enumeration of each site."""
    rng, sign = random.Random(seed), -1 if seed % 3 == 0 else 1
    model = tb2lp.Model(maximize=sign < 0)
    x = model.add_array("x", [4, count], range(3))
    model.add_table([], [7])
    model.add_table([model.add_variable("lone", range(2))], [5, -2])
    for site in range(count):
        own, unit = x[:, site], rng.choice([1, Fraction(1, 4), Fraction(1, 3)])
        for pair in itertools.pairwise(own):
            model.add_table(pair, [rng.choice([math.inf, *range(-3, 9)]) * unit for _ in range(9)])
        model.add(tb2lp.SoftAllDifferent(own, weight=rng.randint(0, 4)))
        model.prefer(tb2lp.any(own[:2] == 1) + tb2lp.any(own[2:] == 1) >= 2, 3 * unit, name="both")
        model.require(own.count(0) <= rng.randint(1, 3))
    best = dict.fromkeys(model.variables, 0)
    for scope in [*(x[:, site].flat for site in range(count)), model.variables[-1:]]:
        members = tb2lp.Model(maximize=sign < 0)
        members.tables = [one for one in model.tables if set(one.scope) <= set(scope)]
        members.functions = [one for one in model.functions if set(one.scope) <= set(scope)]
        tuples = (
            best | dict(zip(scope, own, strict=True))
            for own in itertools.product(*(one.domain for one in scope))
        )
        best = min(tuples, key=lambda values, members=members: sign * members.cost_at([*values.values()]))
    return model, model.cost(best), sign


@pytest.mark.parametrize("seed", range(40))
def test_the_optimum_is_the_sum_of_the_parts(seed, eager):
    model, best, sign = sites(seed)
    seen = []
    result = model.solve(on_solution=seen.append, **eager)
    if math.isinf(best):
        assert (result.status, seen) == ("infeasible", [])
        return
    assert (result.status, model.cost(result), result.lower_bound) == ("optimal", best, result.cost)
    assert [model.cost(one) for one in seen] == sorted({model.cost(one) for one in seen}, reverse=sign > 0)
    assert seen[-1].cost == result.cost and result.history[-1].cost == result.cost
    assert all(sign * point.lower_bound <= sign * result.cost for point in result.history)
    assert model.solve(upper_bound=best, **eager).status == "infeasible"
    assert model.cost(model.solve(upper_bound=best + Fraction(sign, 12), **eager)) == best
    assert model.cost(model.solve(initial_solution=[0] * len(model.variables), **eager)) == best
    near = model.solve(relative_gap=0.3, **eager)
    assert sign * near.lower_bound <= sign * result.cost
    assert abs(near.cost - near.lower_bound) <= 0.3 * abs(float(near.cost)) + 1e-9


def floaters(count):
    model = tb2lp.Model()
    for site in range(count):
        shift = model.add_array(f"site{site}", [4, 4], ["off", "early", "late", "night"])
        model.require(
            shift[:, day].count(kind) == 1 for day in range(4) for kind in ("early", "late", "night")
        )
        for row in shift:
            model.require(row.count("off") == 1)
            model.add(tb2lp.SoftValuesUsed(row, upper=1, excepted=["off"]))
    return model


def test_the_work_of_a_proof_adds_up_and_repeats_exactly():
    one, many, again = floaters(1).solve(), floaters(6).solve(), floaters(6).solve()
    assert (many.status, many.cost, len(many.conjunctions)) == ("optimal", 6 * one.cost, 6)
    assert many.stats.nodes <= 6 * one.stats.nodes
    assert (many.solution, many.stats.nodes) == (again.solution, again.stats.nodes)


def test_a_callback_stops_all_parts_at_a_whole_solution(eager):
    model = floaters(5)
    first = model.solve(on_solution=lambda _: True, **eager)
    assert first.lower_bound <= 10 <= first.cost == model.cost(first)
    with pytest.raises(ZeroDivisionError):
        model.solve(on_solution=lambda _: 1 / 0, **eager)
