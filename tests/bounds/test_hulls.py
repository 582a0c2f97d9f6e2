"""The bound over the blocks' hulls, against an LP over all their tuples and against HiGHS's optimum."""

import itertools
import json
import math
import random

import numpy as np
import pytest
from scipy.optimize import linprog

import tb2lp
from benchmarks.public import nurses as with_automata
from benchmarks.real import nurses
from tb2lp.options import Options
from tb2lp.plan.problem import Problem
from tb2lp.plan.structure import load
from tests.differential.models import grid_model
from tests.differential.prices import Prices
from tests.differential.references import by_mip
from tests.primal.rig import HARD, ward, ward_data
from tests.search.misbehaviour import probes

FIRST = {"hullFirstFromRows": 0}


def lp_over_all_tuples(model, blocks):
    """Return the optimum of Dantzig and Wolfe's LP, with every tuple of each block listed."""
    counts = [function for function in model.functions if isinstance(function, tb2lp.SoftAmong)]
    links = [one for one in counts if not any(set(one.scope) <= set(block) for block in blocks)]
    costs, owners, sums = [], [], []
    for number, block in enumerate(blocks):
        for values in itertools.product(*(variable.domain for variable in block)):
            given = dict(zip(block, values, strict=True))
            inside = [one for one in model.functions if set(one.scope) <= set(block)]
            cost = sum(one.cost([given[variable] for variable in one.scope]) for one in inside)
            cost += sum(one.cost_at([given[one.scope[0]]]) for one in model.tables if one.scope[0] in given)
            if cost < math.inf:
                costs.append(cost)
                owners.append(np.eye(len(blocks))[number])
                sums.append([sum(given.get(one) in link.values for one in link.scope) for link in links])
    sums, slacks = np.array(sums).T, -np.eye(len(links))
    answer = linprog(
        costs + [0 if link.weight == HARD else link.weight for link in links],
        np.block([[sums, slacks], [-sums, slacks]]),
        [link.upper for link in links] + [-link.lower for link in links],
        np.hstack([np.array(owners).T, np.zeros((len(blocks), len(links)))]),
        np.ones(len(blocks)),
        [(0, None)] * len(costs) + [(0, 0 if link.weight == HARD else None) for link in links],
    )
    return answer.fun if answer.success else math.inf


@pytest.mark.parametrize("automata", [False, True])
def test_the_bound_is_that_of_the_lp_over_all_tuples_of_each_line(automata):
    reached = 0
    for seed in range(150):
        model = grid_model(random.Random(seed), Prices(weights=(1, 2, 5, HARD)), automata)
        problem = Problem(model, Options())
        found = problem.scale.top > 0 and probes().hull_bound(load(problem).structure, 300)
        lines = [list(own) for _, own in itertools.groupby(model.variables, lambda one: one.name[:5])]
        if model.maximize or not found:
            continue
        blocks = [{found[0][one.index] for one in line} for line in lines]
        if any(len(own) > 1 for own in blocks) or len(set.union(*blocks)) < len(lines):
            continue
        wanted = lp_over_all_tuples(model, lines)
        if wanted < math.inf:
            assert problem.scale.number(found[1]) == math.ceil(wanted - 1e-6), seed
            reached += 1
    assert reached > 20


@pytest.mark.parametrize("automata", [False, True])
def test_pair_tables_within_and_between_blocks_keep_the_hulls_and_the_optimum(automata):
    reached = 0
    for seed in range(60):
        model = grid_model(random.Random(seed), Prices(weights=(1, 2, 5, HARD)), automata, 1 + seed % 2)
        result = model.solve(parameters=FIRST, disable=["local-search"])
        assert result.cost == model.solve(tables="none", disable=["hulls"]).cost, seed
        reached += result.stats.columns > 0
    assert reached > 8


def automata_ward(**sizes):
    return with_automata.parse(json.dumps(ward_data(**sizes)))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("build", [ward, automata_ward])
def test_a_small_ward_is_proved_at_the_optimum_of_another_solver(build, seed):
    model = build(staff=6, days=14, seed=seed)
    result = model.solve(parameters=FIRST, disable=["local-search"])
    assert (result.status, result.cost) == ("optimal", by_mip(model).least)
    assert result.stats.columns > 0


def test_a_months_roster_is_proved_with_the_default_options():
    result = ward(staff=18).solve(time_limit=120)
    assert result.status == "optimal"
    assert result.stats.columns > 0
    shifts = result.values
    assert result.cost == nurses.evaluate(
        ward_data(staff=18), lambda _, *key: shifts["shift[{},{}]".format(*key)]
    )
    assert automata_ward(staff=18).solve(upper_bound=result.cost).status == "infeasible"


@pytest.mark.parametrize("scale", [10**7, 10**12])
def test_an_lp_that_is_as_strong_takes_over_and_resolves_huge_costs(scale):
    rng, model = random.Random(0), tb2lp.Model()
    rows = [model.add_variables(f"row{row}_", 20, range(2)) for row in range(110)]
    for variable in model.variables:
        model.add_table([variable], [rng.randint(1, 99) * scale + rng.randint(0, 2), 0])
    model.add(tb2lp.SoftAmong(pair, [1], 0, 1, HARD) for row in rows for pair in itertools.pairwise(row))
    model.add(tb2lp.SoftAmong(column, [1], 0, 20, HARD) for column in zip(*rows, strict=True))
    result = model.solve(backtrack_limit=50)
    assert (result.status, result.cost) == ("optimal", model.solve(disable=["hulls"]).cost)
    assert result.stats.columns > 0


def test_a_weight_of_a_million_beside_ones_is_reached_in_few_rounds():
    data = ward_data(staff=6, days=14)
    data["covers"] = [[{"requirement": 2, "weightIfUnder": 10**6, "weightIfOver": 1}] * 3] * 14
    model = nurses.build(data)
    problem = Problem(model, Options())
    _, bound = probes().hull_bound(load(problem).structure, 200)
    assert 0.999 <= problem.scale.number(bound) / by_mip(model).least <= 1


def test_the_hulls_can_be_switched_off():
    result = ward(staff=4, days=14).solve(parameters=FIRST, disable=["hulls"])
    assert (result.status, result.stats.columns) == ("optimal", 0)


def test_automata_that_cross_are_left_to_the_lp():
    model = tb2lp.Model()
    rows = [model.add_variables(f"row{row}_", 3, range(2)) for row in range(3)]
    no_two_ones = tb2lp.Automaton(2, [0], [0, 1], [(0, 0, 0), (0, 1, 1), (1, 0, 0)])
    model.add(tb2lp.WeightedRegular(line, no_two_ones) for line in (*rows, *zip(*rows, strict=True)))
    for variable in model.variables:
        model.add_table([variable], [1, 0])
    result = model.solve(parameters=FIRST)
    assert (result.status, result.cost, result.stats.columns) == ("optimal", 4, 0)


def test_two_workers_prove_the_same_optimum_on_the_hulls():
    model = ward(staff=6, days=14, seed=1)
    result = model.solve(workers=2, parameters=FIRST | {"hullOnlyFromRows": 0, "hullRootRounds": 2})
    assert (result.status, result.cost) == ("optimal", model.solve().cost)
    assert result.stats.columns > 0
