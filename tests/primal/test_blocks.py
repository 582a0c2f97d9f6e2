"""Diagrams against enumeration, and the block search against the definitions and the exact search."""

import itertools
import random

import pytest

import tb2lp
from benchmarks.real import nurses
from tb2lp._loader import core
from tests.differential.models import MODEST, grid_model
from tests.primal.rig import HARD, colouring, structure_of, ward, ward_data
from tests.search.misbehaviour import probes


def random_rows(rng, columns):
    for _ in range(rng.randint(0, 5)):
        first = rng.randrange(columns)
        near = range(first, rng.randint(first + 1, columns))
        terms = {column: rng.choice((-3, -1, 1, 1, 2)) for column in rng.sample(near, -(-len(near) // 2))}
        yield terms, rng.choice((None, rng.randint(-4, 1))), rng.choice((None, rng.randint(1, 4)))


def price(row, path):
    """Return what the row charges, where its slacks have these prices for each unit under and over."""
    terms, lower, upper, prices = row
    total = sum(terms.get(column, 0) for column in path)
    gaps = 0 if lower is None else lower - total, 0 if upper is None else total - upper
    return sum(gap * each for gap, each in zip(gaps, prices, strict=True) if gap > 0)


def form_of(sizes, uppers, rows):
    costs, uppers, written = [0] * len(uppers), list(uppers), []
    for terms, lower, upper, prices in rows:
        for sign, each in zip((1, -1), prices, strict=True):
            if each < HARD:
                terms = terms | {len(costs): sign}
                costs, uppers = [*costs, each], [*uppers, 100]
        written.append((terms, lower, upper))
    return core.Form(sizes, costs, uppers, written, [0] * len(written), 0)


def random_block(rng, weights):
    """Return a form of at most 24 indicators, and the cost of each tuple that it allows."""
    sizes = [rng.randint(1, 4) for _ in range(rng.randint(1, 6))]
    ends = [0, *itertools.accumulate(sizes)]
    uppers = [int(column in ends or rng.random() < 0.9) for column in range(ends[-1])]
    rows = [(*row, rng.choices(weights, k=2)) for row in random_rows(rng, ends[-1])]
    domains = [[one for one in range(*own) if uppers[one]] for own in itertools.pairwise(ends)]
    costs = {path: sum(price(row, path) for row in rows) for path in itertools.product(*domains)}
    return form_of(sizes, uppers, rows), {path: cost for path, cost in costs.items() if cost < HARD}


@pytest.mark.parametrize("total", [False, True])
@pytest.mark.parametrize("weights", [[HARD], [HARD, 1, 2, 7]])
def test_a_diagram_is_the_smallest_one_of_its_rows_and_knows_their_cheapest_tuple(weights, total):
    empty = 0
    for seed in range(400):
        rng = random.Random(seed)
        form, costs = random_block(rng, weights)
        prices = [rng.randint(-9, 9) for _ in range(24)]
        paths = list(costs)
        found = probes().diagram(form, prices, rng.randint(1, 5), total, [], 0)
        if not paths:
            assert found is None
            empty += 1
            continue
        widths, path, cost = found
        assert cost == costs[tuple(path)]
        lengths = {own: costs[own] + sum(prices[one] for one in own) for own in paths}
        assert lengths[tuple(path)] == min(lengths.values())
        for depth, width in enumerate([] if total else widths):
            futures = set()
            for _, group in itertools.groupby(paths, lambda own, depth=depth: own[:depth]):
                own = {path[depth:]: costs[path] for path in group}
                futures.add(frozenset((rest, cost - min(own.values())) for rest, cost in own.items()))
            assert width == len(futures)
    assert 5 < empty < 200


@pytest.mark.parametrize("total", [False, True])
def test_a_focused_diagram_keeps_each_path_within_its_slack_at_its_true_cost(total):
    narrowed = 0
    for seed in range(600):
        rng = random.Random(seed)
        form, costs = random_block(rng, [HARD, 1, 2, 7])
        if not costs:
            continue
        first, then = ([rng.randint(-9, 9) for _ in range(24)] for _ in range(2))
        before, after = (
            {path: cost + sum(prices[one] for one in path) for path, cost in costs.items()}
            for prices in (first, then)
        )
        slack = rng.randint(0, 8)
        longest = min(before.values()) + slack
        _, path, cost = probes().diagram(form, then, 2, total, first, slack)
        assert cost == costs[tuple(path)]
        assert after[tuple(path)] <= min(after[own] for own in costs if before[own] <= longest)
        narrowed += after[tuple(path)] > min(after.values())
    assert narrowed > 50


def test_an_endless_slack_keeps_the_whole_diagram():
    solved = 0
    for seed in range(600):
        rng = random.Random(seed)
        form, costs = random_block(rng, [HARD, 1, 2, 7])
        if not costs:
            continue
        first, then = ([rng.randint(-9, 9) for _ in range(24)] for _ in range(2))
        lengths = {path: cost + sum(then[one] for one in path) for path, cost in costs.items()}
        _, path, cost = probes().diagram(form, then, 2, True, first, float("inf"))
        assert (cost, lengths[tuple(path)]) == (costs[tuple(path)], min(lengths.values()))
        solved += 1
    assert solved > 300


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
    structure, cost = structure_of(build())
    proposals = probes().search_blocks(structure, 1, 2)
    assert proposals
    assert [estimate for _, estimate in proposals] == [cost(positions) for positions, _ in proposals]


@pytest.mark.parametrize(("automata", "pairs"), [(False, 0), (True, 0), (False, 2), (True, 1)])
def test_so_does_each_on_the_differential_testers_grids(automata, pairs):
    reached = 0
    for seed in range(200):
        rng = random.Random(seed)
        structure, cost = structure_of(grid_model(rng, rng.choice(MODEST), automata, pairs))
        proposals = probes().search_blocks(structure, seed, 1) or []
        assert [estimate for _, estimate in proposals] == [cost(positions) for positions, _ in proposals]
        reached += bool(proposals)
    assert reached > 50


@pytest.mark.parametrize("seed", range(3))
def test_it_comes_close_to_the_optimum_of_a_small_ward(seed):
    model = ward(staff=6, days=14, seed=seed)
    structure, _ = structure_of(model)
    positions, _ = probes().search_blocks(structure, seed, 6)[-1]
    exact = model.solve(disable=["local-search"])
    assert exact.status == "optimal"
    assert 0 <= model.cost_at(positions) - exact.cost <= 3


def test_it_leaves_a_model_without_blocks_alone():
    structure, _ = structure_of(colouring())
    assert probes().search_blocks(structure, 1, 1) is None


def test_it_can_be_switched_off():
    costs = [
        ward().solve(on_solution=lambda _, seen=seen: next(seen) == 5, disable=names).values
        for names, seen in (((), itertools.count()), (["block-search"], itertools.count()))
    ]
    assert list(costs[0].values()) != list(costs[1].values())


def test_splices_improve_on_lines_too_long_for_the_beam():
    data = ward_data(staff=6, days=182)
    for nurse in data["staffs"]:
        nurse["maxShifts"] = [42, 39, 36]
    structure, cost = structure_of(nurses.build(data))
    last = {}
    try:
        for splicing in (False, True):
            core.set_parameters({"splicing": splicing, "stepsPerValue": 20})
            proposals = probes().search_blocks(structure, 1, 1)
            assert [estimate for _, estimate in proposals] == [cost(positions) for positions, _ in proposals]
            last[splicing] = proposals[-1][1]
    finally:
        core.set_parameters({})
    assert 2 * last[True] < last[False]
