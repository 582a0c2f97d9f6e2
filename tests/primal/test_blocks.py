"""Diagrams against enumeration, and the block search against the definitions and the exact search."""

import itertools
import random

import pytest

import tb2lp
from benchmarks.real import nurses
from tb2lp._loader import core
from tests.differential.models import MODEST, grid_model
from tests.primal.rig import HARD, colouring, instance_of, ward, ward_data
from tests.search.misbehaviour import probes


def random_rows(rng, columns):
    for _ in range(rng.randint(0, 5)):
        first = rng.randrange(columns)
        near = range(first, rng.randint(first + 1, columns))
        terms = {column: rng.choice((-3, -1, 1, 1, 2)) for column in rng.sample(near, -(-len(near) // 2))}
        yield terms, rng.choice((None, rng.randint(-4, 1))), rng.choice((None, rng.randint(1, 4)))


def holds(row, path):
    terms, lower, upper = row
    total = sum(terms.get(column, 0) for column in path)
    return (lower is None or total >= lower) and (upper is None or total <= upper)


def test_a_diagram_is_the_smallest_one_of_its_rows_and_knows_their_cheapest_tuple():
    empty = 0
    for seed in range(400):
        rng = random.Random(seed)
        sizes = [rng.randint(1, 4) for _ in range(rng.randint(1, 6))]
        ends = [0, *itertools.accumulate(sizes)]
        uppers = [int(column in ends or rng.random() < 0.9) for column in range(ends[-1])]
        rows, prices = list(random_rows(rng, ends[-1])), [rng.randint(-9, 9) for _ in uppers]
        domains = [[one for one in range(*own) if uppers[one]] for own in itertools.pairwise(ends)]
        paths = [path for path in itertools.product(*domains) if all(holds(row, path) for row in rows)]
        found = probes().diagram(
            core.Form(sizes, [0] * len(uppers), uppers, rows, 0), prices, rng.randint(1, 5)
        )
        if not paths:
            assert found is None
            empty += 1
            continue
        widths, path = found
        assert tuple(path) in paths
        assert sum(prices[one] for one in path) == min(sum(prices[one] for one in own) for own in paths)
        for depth, width in enumerate(widths):
            groups = itertools.groupby(paths, lambda own, depth=depth: own[:depth])
            assert width == len({frozenset(own[depth:] for own in group) for _, group in groups})
    assert 20 < empty < 200


def many_totals():
    """Its limits on each shift are more than the diagrams can hold."""
    data = ward_data(staff=6, days=56)
    for nurse in data["staffs"]:
        nurse["maxShifts"] = [14, 13, 12]
    return nurses.build(data)


def hard_cover():
    model = ward()
    shifts = [variable for variable in model.variables if variable.name.startswith("shift")]
    model.add(tb2lp.SoftAmong(shifts[day::28], ["N"], 1, 2, HARD) for day in range(28))
    return model


def soft_rules_within_a_block():
    model = ward()
    shifts = [variable for variable in model.variables if variable.name.startswith("shift")]
    model.add(tb2lp.SoftAmong(shifts[at : at + 7], ["N"], 0, 1, 3) for at in range(0, len(shifts), 7))
    return model


@pytest.mark.parametrize(
    "build", [ward, lambda: ward(shuffle=2), many_totals, hard_cover, soft_rules_within_a_block]
)
def test_each_proposal_costs_what_the_definitions_say(build):
    instance, cost = instance_of(build())
    proposals = probes().search_blocks(instance, 1, 2)
    assert proposals
    assert [estimate for _, estimate in proposals] == [cost(positions) for positions, _ in proposals]


@pytest.mark.parametrize(("automata", "pairs"), [(False, 0), (True, 0), (False, 2), (True, 1)])
def test_so_does_each_on_the_differential_testers_grids(automata, pairs):
    reached = 0
    for seed in range(200):
        rng = random.Random(seed)
        instance, cost = instance_of(grid_model(rng, rng.choice(MODEST), automata, pairs))
        proposals = probes().search_blocks(instance, seed, 1) or []
        assert [estimate for _, estimate in proposals] == [cost(positions) for positions, _ in proposals]
        reached += bool(proposals)
    assert reached > 50


@pytest.mark.parametrize("seed", range(3))
def test_it_comes_close_to_the_optimum_of_a_small_ward(seed):
    model = ward(staff=6, days=14, seed=seed)
    instance, _ = instance_of(model)
    positions, _ = probes().search_blocks(instance, seed, 6)[-1]
    exact = model.solve(disable=["local-search"])
    assert exact.status == "optimal"
    assert 0 <= model.cost_at(positions) - exact.cost <= 3


def test_it_leaves_a_model_without_blocks_alone():
    instance, _ = instance_of(colouring())
    assert probes().search_blocks(instance, 1, 1) is None


def test_it_can_be_switched_off():
    costs = [
        ward().solve(on_solution=lambda _, seen=seen: next(seen) == 5, disable=names).values
        for names, seen in (((), itertools.count()), (["block-search"], itertools.count()))
    ]
    assert list(costs[0].values()) != list(costs[1].values())
