"""Numbers as programs compute them: exact if they are fractions, and else rounded with a word."""

import itertools
import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import tb2lp
from tb2lp.algebra.costs import to_cost

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("computed", "meant"),
    [
        (0.1 + 0.2, Fraction(3, 10)),
        (1000 / 7.5, Fraction(400, 3)),
        (0.142857142857143, Fraction(1, 7)),
        (Decimal(1) / 3, Fraction(1, 3)),
        (0.1 * 3 * 10, 3),
        (np.float32(0.1), Fraction(1, 10)),
        (1e9 + 1e-6, Fraction(10**15 + 1, 10**6)),
        (Decimal("1.00000000000000001"), Fraction(10**17 + 1, 10**17)),
        (math.pi, Fraction("3.141592653589793")),
    ],
)
def test_a_number_is_read_as_it_is_meant(computed, meant):
    assert to_cost(computed) == meant


def priced(draw, maximize=False):
    """Return a model with a price from `draw` in every place that takes one, and its cost in plain Python."""
    model, sign = tb2lp.Model(maximize=maximize), -1 if maximize else 1
    x = model.add_array("x", [5], range(3))
    pairs, amounts = np.array([draw() for _ in range(9)]).reshape(3, 3), [draw() for _ in range(3)]
    w = [draw() for _ in range(12)]
    for at in range(4):
        model.add_table(x[at : at + 2], sign * pairs, name="pairs")
    model.add_cost(tb2lp.lookup(x, amounts), name="amounts")
    model.prefer(tb2lp.count(x, 0) / 0.6 >= 4, w[0], name="share")
    model.add(
        tb2lp.SoftAllDifferent(x, weight=w[1]) & tb2lp.SoftPattern(x, [1, 1], w[2]),
        tb2lp.SoftSpread([tb2lp.count(x, 1) / 3, tb2lp.count(x, 2)], w[3]),
        tb2lp.WeightedRegular(
            x, tb2lp.Automaton(1, {0: w[4]}, [0], [(0, 0, 0, -w[5]), (0, 1, 0), (0, 2, 0)])
        ),
        tb2lp.MaxWeight(x, {(x[0], 2): w[6], (x[1], 0): w[7]}, weight=0.5),
        tb2lp.SoftGlobalCardinality(x, {2: (2, 2)}, "weighted", 2, value_weights={2: (w[8], w[9])}),
        tb2lp.SoftGrammar(
            x[:2], tb2lp.Grammar(1, 0, [(0, 0, w[10]), (0, 1), (0, 2)], [(0, 0, 0, w[11])]), "weight"
        ),
    )

    def cost(v):
        steps = list(itertools.pairwise(v))
        return sign * (
            sum(pairs[step] for step in steps)
            + sum(amounts[one] for one in v)
            + w[0] * max(0, 4 - v.count(0) / 0.6)
            + w[1] * (5 - len(set(v)))
            + w[2] * steps.count((1, 1))
            + w[3] * abs(v.count(1) / 3 - v.count(2))
            + (w[4] - w[5] * v.count(0))
            + 0.5 * max(w[6] * (v[0] == 2), w[7] * (v[1] == 0))
            + 2 * (w[8] * max(0, 2 - v.count(2)) + w[9] * max(0, v.count(2) - 2))
            + (w[10] * v[:2].count(0) + w[11])
        )

    return model, cost


DRAWS = {
    "rates": lambda rng: rng.randrange(1, 1000) / 7.5,
    "many fractions": lambda rng: rng.randrange(1, 1000) / rng.randrange(1, 300),
    "distances": lambda rng: math.hypot(rng.uniform(0, 500), rng.uniform(0, 500)),
    "of all sizes": lambda rng: 10 ** rng.uniform(-2, 4),
    "tiny": lambda rng: rng.random() * 1e-6,
}
TUPLES = list(itertools.product(range(3), repeat=5))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", DRAWS)
def test_the_optimum_is_that_of_enumeration_to_within_the_tolerance(kind, seed):
    rng, sign = random.Random(seed), -1 if seed % 2 else 1
    model, cost = priced(lambda: DRAWS[kind](rng), maximize=sign < 0)
    best, seen = sign * min(sign * cost(values) for values in TUPLES), []
    result = pickle.loads(pickle.dumps(model)).solve(on_solution=seen.append)
    noise = 1e-12 * abs(best) + 1e-16
    assert result.status == "optimal" and result.tolerance <= 1e-6 * abs(best)
    assert -noise <= sign * (float(result.cost) - best) <= float(result.tolerance) + noise
    assert sign * (float(result.lower_bound) - best) <= noise
    assert all(abs(float(one.cost) - cost(one.solution)) <= noise for one in (*seen, result))
    assert ("to a precision of " in str(result)) == bool(result.tolerance)
    assert "has changed" not in model.explain(result)
    assert kind != "rates" or (result.tolerance, result.lower_bound) == (0, result.cost)


@pytest.mark.parametrize("kind", ["rates", "distances"])
def test_a_bound_is_strict_for_the_costs_as_stated(kind):
    rng = random.Random(7)
    model, _ = priced(lambda: DRAWS[kind](rng))
    costs = sorted(map(model.cost, TUPLES))
    assert model.solve(upper_bound=costs[0]).status == "infeasible"
    listed = model.solve(all_solutions=True, upper_bound=costs[9])
    assert listed.solution_count == len(listed.solutions) == costs.index(costs[9])


@pytest.mark.parametrize("kind", ["rates", "distances"])
def test_workers_checkpoints_and_conflicts_take_computed_costs(kind, tmp_path):
    rng = random.Random(3)
    model, _ = priced(lambda: DRAWS[kind](rng))
    best = model.solve().cost
    assert model.solve(workers=2).cost == best
    assert [model.solve(checkpoint=tmp_path / "search.json").cost for _ in range(2)] == [best] * 2
    assert model.find_conflict().status == "feasible"


@pytest.mark.parametrize("kind", ["rates", "distances"])
def test_a_file_gets_decimals_and_the_user_a_warning(kind, tmp_path):
    rng = random.Random(5)
    model, _ = priced(lambda: DRAWS[kind](rng))
    for name in ("model.cfn", "model.lp"):
        with pytest.warns(UserWarning, match="rounded"):
            model.write(tmp_path / name)
    assert float(tb2lp.read(tmp_path / "model.cfn").solve().cost) == pytest.approx(
        float(model.solve().cost), rel=1e-7
    )


def test_thirds_add_up_to_a_whole():
    model = tb2lp.Model()
    x = model.add_array("x", [3], [1, 2])
    model.add_cost(x[0] / 3 + x[1] * (1 / 3), name="two")
    model.prefer(x[2] >= 3, 1 / 3)
    model.require(tb2lp.sum(x) * (1 / 3) >= 4 / 3)
    result = model.solve()
    assert (result.cost, result.costs["two"]) == (1, Decimal(2) / 3)
    assert model.solve(upper_bound=result.costs["two"] + Decimal(1) / 3).status == "infeasible"


@pytest.mark.parametrize("seed", range(3))
def test_a_rule_on_distances_is_rounded_with_a_warning_and_keeps_what_just_meets_it(seed):
    rng, model = random.Random(seed), tb2lp.Model()
    x = model.add_array("x", [5], range(3))
    lengths = [[rng.uniform(1, 900) for _ in range(3)] for _ in x]
    legs = [*map(tb2lp.lookup, x, lengths)]
    plain = {v: [own[at] for own, at in zip(lengths, v, strict=True)] for v in TUPLES}
    budget = sorted(sum(map(to_cost, own)) for own in plain.values())[60]
    with pytest.warns(UserWarning, match="holds to a precision of 1e-0[4-7]"):
        model.require(tb2lp.sum(legs) <= budget)
        model.prefer(tb2lp.sum(legs) >= float(budget) - 30, 3)
        model.add_cost(tb2lp.max(legs))
        strict = tb2lp.sum(legs) < budget
    allowed = [v for v in TUPLES if model.cost(v) < math.inf]
    assert sorted(allowed) == sorted(sorted(plain, key=lambda v: sum(plain[v]))[:61])
    assert sum(model.solve(fixed=v)[strict] for v in allowed) == 60
    best = min(max(plain[v]) + 3 * max(0, budget - 30 - sum(plain[v])) for v in allowed)
    assert float(model.solve().cost) == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("heavy", [0, 10**8])
@pytest.mark.parametrize(("target", "weight"), [(5, 50), (2, 3), (7, 0.001)])
def test_a_computed_target_has_its_exact_price_also_beside_a_huge_weight(target, weight, heavy):
    model, target, weight = tb2lp.Model(), math.sqrt(target), math.sqrt(weight)
    x, y = model.add_variables("x", 2, range(3))
    model.prefer([x + y >= target, (x + 2 * y).between(target, 2 * target)], weight)
    model.prefer(x - y >= 3, heavy)
    model.add_cost((x + y) / 3)

    def cost(x, y):
        missed = max(0, target - x - y) + max(0, target - x - 2 * y, x + 2 * y - 2 * target)
        return weight * missed + heavy * (3 - x + y) + (x + y) / 3

    costs = {pair: cost(*pair) for pair in itertools.product(range(3), repeat=2)}
    assert {pair: float(model.cost(pair)) for pair in costs} == pytest.approx(costs, rel=1e-13)
    assert float(model.solve().cost) == pytest.approx(min(costs.values()), rel=1e-8)


@pytest.mark.parametrize("square", [2, 3, 5, 7, 11, 200])
def test_a_product_of_floats_meets_itself(square):
    model, step = tb2lp.Model(), math.sqrt(square)
    x = model.add_variable("x", range(9))
    for times in range(9):
        assert model.solve(fixed=[times])[[step * x == step * times, step * x < step * times]] == [
            True,
            False,
        ]


@pytest.mark.parametrize("root", [math.sqrt(11), math.sqrt(2)])
def test_a_distance_or_a_maximum_of_computed_numbers_keeps_its_digits_under_a_computed_weight(root):
    model = tb2lp.Model()
    x, y = model.add_variables("x", 2, range(4))
    with pytest.warns(UserWarning, match="rounded"):
        model.add_cost(abs(3 * x + root * y - 4 * root) + math.e * y)
        model.prefer(math.pi * tb2lp.max(root * x, y + 1) + root * y >= 12, math.e)

    def cost(x, y):
        short = max(0, 12 - math.pi * max(root * x, y + 1) - root * y)
        return abs(3 * x + root * y - 4 * root) + math.e * (y + short)

    costs = {pair: cost(*pair) for pair in itertools.product(range(4), repeat=2)}
    assert {pair: float(model.cost(pair)) for pair in costs} == pytest.approx(costs, abs=1e-5)
    assert (result := model.solve()).status == "optimal"
    assert float(result.cost) == pytest.approx(min(costs.values()), abs=1e-5)
