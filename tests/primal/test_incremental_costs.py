"""The costs that the local search keeps up to date are those of a fresh start, and of the definitions."""

import itertools
import json
import math
import random
from dataclasses import dataclass

import pytest

import tb2lp
from benchmarks.public import nurses as automata
from examples.own_function import ValuesUsed
from tests.differential.models import MODEST, network, random_table, small_model
from tests.functions.samples import KINDS, random_network
from tests.primal.rig import HARD, colouring, structure_of, ward, ward_data
from tests.search.misbehaviour import probes


def readings(model, seed, advances=12, **options):
    """Yield what a walk says on its way, once a second walk that jumps there has said the same."""
    structure, cost = structure_of(model, **options)
    walk, fresh = probes().WatchedWalk(structure, seed), probes().WatchedWalk(structure, seed)
    if walk.structure()["impossible"]:
        return
    computed = set(walk.structure()["helpers"])
    for temperature in itertools.islice(itertools.cycle((1000, 3, 0.3)), advances):
        values, estimate, violation = walk.advance(temperature)
        own = values[: len(model.variables)]
        again = fresh.jump(own)
        if again[0] == values:  # An extra column that is searched starts anew.
            assert again[1:] == (estimate, pytest.approx(violation))
        if violation == 0 or computed.issuperset(range(len(own), len(values))):
            yield estimate if violation == 0 else None, cost(own)


def check(model, seed, **options):
    seen = list(readings(model, seed, **options))
    assert [estimate for estimate, _ in seen] == [cost for _, cost in seen]
    return sum(cost is not None for _, cost in seen)


@pytest.mark.parametrize("kind", KINDS)
def test_each_function_costs_what_its_definition_says(kind):
    feasible = 0
    for seed in range(25):
        rng = random.Random(f"{kind} {seed}")
        model = random_network(rng, kind)
        feasible += check(model, seed, conjoin=rng.choice(("auto", "none")))
    assert feasible > 25


def test_random_networks_cost_what_their_definitions_say():
    feasible = 0
    for seed in range(150):
        rng = random.Random(seed)
        prices = rng.choice(MODEST)
        model = small_model(rng, prices) if seed % 3 else network(rng, prices, 9, 3)
        feasible += check(model, seed, tables=rng.choice(("auto", "none", "all")))
    assert feasible > 500


def wide_tables(domain, arity):
    rng = random.Random(domain)
    model = tb2lp.Model()
    x = model.add_variables("x", 12, range(domain))
    for _ in range(15):
        scope = rng.sample(x, arity)
        if arity == 2:
            random_table(rng, model, scope, MODEST[0], 0.01)
        else:
            listed = {tuple(rng.choices(range(domain), k=arity)): rng.choice((0, 1, HARD)) for _ in range(50)}
            model.add_table(scope, listed, default=2)
    return model


def totals():
    """Each load is defined by an equation, and the peak by the loads."""
    model = tb2lp.Model()
    jobs = model.add_variables("job", 8, list("abc"))
    peak = model.add_variable("peak", range(40))
    model.add_table([peak], list(range(40)))
    for machine in "abc":
        load = model.add_variable(f"load_{machine}", range(30))
        model.add(
            tb2lp.SoftLinear([*jobs, load], [*({machine: size} for size in range(1, 9)), -1], "==", 0, HARD)
        )
        model.add(tb2lp.SoftLinear([load, peak], [1, -1], "<=", 0, HARD))
    return model


def large_coefficients(scale):
    rng = random.Random(scale)
    model = tb2lp.Model()
    x = model.add_variables("x", 10, range(3))
    for weight in (1, 2, HARD) * 40:
        sizes = [rng.randrange(scale) for _ in range(4)]
        model.add(
            tb2lp.SoftLinear(
                rng.sample(x, 4), sizes, "<=", sum(sizes) * (2 if weight == HARD else 1) - 1, weight
            )
        )
    return model


@dataclass(frozen=True, eq=False)
class Spread(tb2lp.LinearCostFunction):
    """The greatest value less the least, by two wide columns."""

    def cost(self, values):
        return max(values) - min(values)

    def linearize(self, form):
        highest, lowest = form.column(500, 1), form.column(500, -1)
        for variable in self.scope:
            value = form.weighted([variable], {value: value for value in variable.domain})
            form.require(highest - value, lower=0)
            form.require(value - lowest, lower=0)
        form.require(highest - lowest, lower=0)


def own_functions():
    model = tb2lp.Model()
    x = model.add_variables("x", 7, range(0, 500, 100))
    model.add(ValuesUsed(x[:5], fee=30), Spread(x[2:]), tb2lp.SoftAllDifferent(x, weight=70))
    return model


def overlapping_cliques():
    rng = random.Random(0)
    model = tb2lp.Model()
    x = model.add_variables("x", 14, range(9))
    model.add(tb2lp.SoftAllDifferent(rng.sample(x, 3), weight=HARD) for _ in range(40))
    for pair in itertools.pairwise(x):
        random_table(rng, model, pair, MODEST[0], 0)
    return model


SHAPES = {
    "ward": lambda: ward(staff=4, days=14),
    "shuffled ward": lambda: ward(shuffle=1, staff=4, days=14),
    "automata": lambda: automata.parse(json.dumps(ward_data(staff=4, days=14))),
    "colouring": lambda: colouring(30, 6, 6),
    "wide pairs": lambda: wide_tables(120, 2),
    "listed tuples": lambda: wide_tables(10, 6),
    "totals": totals,
    "coefficients that fill a word": lambda: large_coefficients(400_000),
    "coefficients beyond a float": lambda: large_coefficients(10**12),
    "own functions": own_functions,
    "cliques": overlapping_cliques,
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_structure_costs_what_its_definitions_say(shape):
    assert check(SHAPES[shape](), seed=1, advances=150) > 0


def test_a_model_that_no_tuple_satisfies_is_never_called_feasible():
    model = tb2lp.Model()
    x = model.add_variables("x", 4, range(3))
    model.add(tb2lp.SoftAllDifferent(x, weight=math.inf))
    assert {estimate for estimate, _ in readings(model, 0)} == {None}
