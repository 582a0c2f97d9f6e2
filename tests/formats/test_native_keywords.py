"""The keywords that go to Toulbar2 are solved as they are defined, also after being written."""

import itertools
import math
import random
from decimal import Decimal
from pathlib import Path

import pytest

import tb2lp
from tests.formats.files import cfn, parse, wcsp

SAMPLES = Path(__file__).parent / "samples"
BOUND = 60
GAPS = {
    ">=": lambda x, y: y - x,
    ">": lambda x, y: y + 1 - x,
    "<=": lambda x, y: x - y,
    "<": lambda x, y: x + 1 - y,
    "=": lambda x, y: abs(x - y),
}


def hard(holds):
    return 0 if holds else math.inf


def comparison(rng, keyword, sizes):
    offset, delta = rng.randint(-2, 2), rng.choice((0, 1, 2, 10**12))

    def cost(x, y):
        gap = max(0, GAPS[keyword](x, y + offset))
        return gap + hard(gap <= delta)

    return 2, f"{offset} {delta}", cost


def disjunction(rng, keyword, sizes):
    first, second, penalty = rng.randint(0, 3), rng.randint(0, 3), rng.choice((0, 4, BOUND))
    if keyword == "disj":
        return 2, f"{first} {second} {penalty}", lambda x, y: penalty * (-first < x - y < second)
    last_x, last_y = rng.randrange(sizes[0] + 1), rng.randrange(sizes[1] + 1)

    def cost(x, y):
        apart = x == last_x or y == last_y or not -first < x - y < second
        return hard(x <= last_x and y <= last_y and apart) + 3 * (x == last_x) + penalty * (y == last_y)

    return 2, f"{first} {second} {last_x} {last_y} 3 {penalty}", cost


def diverse(rng, keyword, sizes):
    arity = rng.randint(1, len(sizes))
    distance, other = rng.randint(0, arity), [rng.randrange(size) for size in sizes[:arity]]
    text = " ".join(map(str, [distance, *other]))
    return arity, text, lambda *values: hard(sum(map(int.__ne__, values, other)) >= distance)


def tree(rng, keyword, sizes):
    def cost(*parents):
        ancestors = range(len(parents))
        for _ in parents:
            ancestors = {parents[one] for one in ancestors}
        return hard(len(ancestors) == 1)

    return rng.randint(max(sizes), len(sizes)), "", cost


def inner_problem(rng, keyword, sizes):
    cells = {pair: rng.choice((0, 1, 2, 3, 9)) for pair in itertools.product(*map(range, sizes[:2]))}
    lower, upper = sorted(rng.sample(range(6), 2))
    rows = " ".join(f"{x} {y} {cost}" for (x, y), cost in cells.items())
    inner = wcsp(f"2 0 1 0 {len(cells)} {rows}", sizes=sizes[:2], bound=9)
    return 2, f"{lower} {upper} 0 0\n{inner}", lambda x, y: hard(lower <= cells[x, y] < upper)


MAKERS = {
    **dict.fromkeys(GAPS, comparison),
    **dict.fromkeys(("disj", "sdisj"), disjunction),
    **dict.fromkeys(("wdiverse", "whdiverse", "wtdiverse"), diverse),
    **dict.fromkeys(("MST", "smstdp"), tree),
    "wcsp": inner_problem,
}


def random_file(rng, keyword):
    """Return a file with the keyword and unary tables, and the cost of a tuple by the definitions."""
    sizes = [rng.choice((1, 2, 3, 4, 4)) for _ in range(4)]
    arity, parameters, cost = MAKERS[keyword](rng, keyword, sizes)
    interval = MAKERS[keyword] in (comparison, disjunction) and rng.random() < 0.5
    unary = [
        [rng.choice((0, 5) if interval else (0, 1, 2, 5, 7, BOUND)) for _ in range(size)] for size in sizes
    ]
    tables = []
    for index, row in enumerate(unary):
        listed = [f"{value} {own}" for value, own in enumerate(row) if own != 5]
        tables.append(f"1 {index} 5 {len(listed)} {' '.join(listed)}")
    if not interval:
        tables.append("4 0 1 2 3 1 1 0 0 0 0 0")
    function = f"{arity} {' '.join(map(str, range(arity)))} -1 {keyword} {parameters}"
    content = wcsp(*tables, function, sizes=[-size if interval else size for size in sizes], bound=BOUND)
    return content, {
        values: cost(*values[:arity])
        + sum(map(list.__getitem__, unary, values))
        + (not interval and any(values))
        for values in itertools.product(*map(range, sizes))
    }


def check(content, costs, folder):
    model = parse(content, "wcsp")
    model.write(folder / "copy.cfn")
    tb2lp.read(folder / "copy.cfn").write(folder / "copy.wcsp")
    best = min(costs.values())
    for copy in (model, tb2lp.read(folder / "copy.wcsp")):
        result = copy.solve()
        assert result.cost == (best if best < BOUND else None), content
        assert best >= BOUND or costs[tuple(result[variable] for variable in copy.variables)] == best, content


@pytest.mark.parametrize("keyword", MAKERS)
def test_optimum_is_that_of_the_definition(keyword, tmp_path):
    rng = random.Random(keyword)
    for _ in range(6):
        check(*random_file(rng, keyword), tmp_path)


def test_both_formats_state_the_same_functions():
    in_wcsp, in_cfn = (tb2lp.read(SAMPLES / name) for name in ("native.wcsp", "native.cfn"))
    stated = [
        {(one.keyword, *" ".join(one.parameters).split()[:6]) for one in model.native_functions}
        for model in (in_wcsp, in_cfn)
    ]
    assert stated[0] == stated[1]
    assert in_wcsp.solve().cost == in_cfn.solve().cost


def test_inner_problem_may_have_negative_decimal_costs():
    inner = cfn("{scope: [a], costs: [-3.5, -1.0, 2.0]}", variables="a: 3", mustbe="<9.0")
    params = f"cfn: {inner} lb: -1.0, ub: 2.0, duplicatehard: 0, strongduality: 0"
    function = f"{{scope: [a], type: cfnconstraint, params: {{{params}}}}}"
    model = parse(cfn("{scope: [a], costs: [0, 4.5, 1]}", function, mustbe="<9.0"), "cfn")
    assert model.solve().cost == Decimal("4.5")


def test_interval_variable_without_any_function_is_solved():
    content = wcsp("2 0 1 3 1 1 2 1", "2 0 1 -1 salldiff var 4", sizes=(3, 3, -500))
    assert parse(content, "wcsp").solve().cost == 1
