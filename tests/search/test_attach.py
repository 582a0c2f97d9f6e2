"""Functions on a stock pytoulbar2 network, searched by its own methods, against enumeration."""

import itertools
import math
import random
from contextlib import contextmanager
from fractions import Fraction

import pytest
import pytoulbar2

import tb2lp
from tests.functions.samples import KINDS, random_function
from tests.search.networks import CONSISTENCIES, stock_network

DOMAINS = {
    "plain": [range(3)] * 5,
    "offsets": [range(-2, 1), range(-1, 2), range(1, 3), range(-1, 2), range(1)],
    "holes": [[-1, 2], [0, 1, 2], [2, 0], [-1, 1, 2], [1, 2]],
    "names": [list("abc"), list("cb"), list("bad"), list("da"), list("abc")],
}


@contextmanager
def attached(seed, style, consistency, **keywords):
    """Yield a network with tables and functions, and the cost of each tuple of Toulbar2's values."""
    rng, domains = random.Random(seed), DOMAINS[style]
    step = Fraction(1, 4) if seed % 2 else 1
    with stock_network(domains, resolution=2 * (seed % 2), **keywords) as cfn:
        x = list(tb2lp.cfn_variables(cfn).values())
        tables = []
        for scope in [*([one] for one in x), rng.sample(x, 2), rng.sample(x, 3)]:
            cells = {
                values: step * rng.randint(-3, 6)
                for values in itertools.product(*(one.domain for one in scope))
            }
            cfn.AddFunction([one.name for one in scope], [float(cell) for cell in cells.values()])
            tables.append((scope, cells.get))
        kinds = [KINDS, ["wregular-signed"] if seed % 3 == 0 else KINDS, KINDS]
        functions = [random_function(rng, x, own, (step, 3 * step, 2, 5, math.inf)) for own in kinds]
        tb2lp.attach(cfn, functions[:2], consistency=consistency, conjoin=rng.choice(("auto", "none")))
        tb2lp.attach(cfn, functions[2], consistency=consistency)
        terms = tables + [(function.scope, function.cost) for function in functions]
        costs = {}
        for values in itertools.product(*domains):
            key = tuple(map(list.index, domains, values)) if style == "names" else values
            costs[key] = sum(cost(tuple(values[one.index] for one in scope)) for scope, cost in terms)
        yield cfn, costs


def assert_best(found, costs):
    optimum = min(costs.values())
    assert (found is None) == (optimum == math.inf)
    assert found is None or found[1] == costs[tuple(found[0])] == optimum


every_way = pytest.mark.parametrize(("style", "consistency"), list(itertools.product(DOMAINS, CONSISTENCIES)))


@every_way
def test_solve_finds_the_enumerated_optimum(style, consistency, capfd):
    for seed in range(8):
        with attached(seed, style, consistency) as (cfn, costs):
            assert_best(cfn.Solve(), costs)
    assert capfd.readouterr() == ("", "")


@every_way
def test_solve_next_finds_the_optimum_under_each_assignment(style, consistency):
    for seed in range(4):
        with attached(seed, style, consistency, ubinit=1000) as (cfn, costs):
            cfn.NoPreprocessing()
            if cfn.SolveFirst() is None:
                assert_best(None, costs)
                continue
            for index, value in sorted({pair for values in costs for pair in enumerate(values[:2])}):
                cfn.Store()
                try:
                    cfn.SetUB(1000)
                    cfn.Assign(index, value)
                    found = cfn.SolveNext()
                except cfn.Contradiction:
                    cfn.ClearPropagationQueues()
                    found = None
                cfn.Restore(0)
                assert_best(found, {values: cost for values, cost in costs.items() if values[index] == value})


@pytest.mark.parametrize("early", [False, True])
@pytest.mark.parametrize("margin", [0, 1])
def test_the_networks_bound_keeps_its_meaning_under_negative_costs(early, margin):
    automaton = tb2lp.Automaton(1, {0: 0}, {0: 0}, [(0, 0, 0, -3), (0, 1, 0, 2)])
    with stock_network([range(2)] * 4, ubinit=None if early else 3 + margin) as cfn:
        if early:
            cfn.UpdateUB(3 + margin)
        x = list(tb2lp.cfn_variables(cfn).values())
        tb2lp.attach(cfn, tb2lp.WeightedRegular(x, automaton), tb2lp.SoftAmong(x, [1], 3, 4, math.inf))
        found = cfn.Solve()
        assert (found and found[1]) == (3 if margin else None)


@pytest.mark.parametrize("scope", ["0", "01", "012", "0123"])
@pytest.mark.parametrize("early", [False, True])
def test_a_gain_cannot_buy_back_what_the_bound_forbids(scope, early):
    gain = tb2lp.Automaton(1, {0: 0}, {0: 0}, [(0, 0, 0, -200), (0, 1, 0, 0)])
    for cost in (29, 30, math.inf):
        with stock_network([range(2)] * 4, ubinit=None if early else 30) as cfn:
            cfn.AddFunction([f"x{at}" for at in scope], [cost] + [0] * (2 ** len(scope) - 1))
            if early:
                cfn.UpdateUB(30)
            function = tb2lp.WeightedRegular(list(tb2lp.cfn_variables(cfn).values()), gain)
            if cost == 30:
                with pytest.raises(tb2lp.ModelError, match="only the CFN's bound forbids"):
                    tb2lp.attach(cfn, function)
            else:
                tb2lp.attach(cfn, function)
                assert cfn.Solve()[1] == min(-600, cost - 800)


def test_a_function_on_three_wide_variables_stays_an_lp():
    with stock_network([range(3000)] * 3) as cfn:  # A table would take 200 GB.
        tb2lp.attach(cfn, tb2lp.SoftAllDifferent(tb2lp.cfn_variables(cfn).values()))
        values, cost, _ = cfn.Solve()
        assert (len(values), len(set(values)), cost) == (3, 3, 0)


def test_many_hard_functions_on_one_scope_stay_hard():
    with stock_network([range(2)] * 2) as cfn:
        x = list(tb2lp.cfn_variables(cfn).values())
        cfn.AddFunction(["x0", "x1"], [0, 1, 1, 0])
        for _ in range(40):
            tb2lp.attach(cfn, tb2lp.SoftAllDifferent(x, weight=math.inf))
        assert cfn.Solve()[1] == 1


def test_multi_cfn_refuses_only_a_network_with_attached_functions():
    with stock_network([range(2)] * 4) as cfn:
        both = pytoulbar2.MultiCFN()
        both.PushCFN(cfn)
        tb2lp.attach(cfn, tb2lp.SoftAllDifferent(tb2lp.cfn_variables(cfn).values()))
        with pytest.raises(tb2lp.OptionError, match="MultiCFN"):
            both.PushCFN(cfn, weight=2)
        both.PushCFN(pytoulbar2.CFN(init=False), 2)
        assert both.GetNbCFN() == 2


def test_solve_enumerates_the_solutions_of_a_hard_function():
    with stock_network([range(4)] * 4, ubinit=1) as cfn:
        tb2lp.attach(cfn, tb2lp.SoftAllDifferent(tb2lp.cfn_variables(cfn).values(), weight=math.inf))
        cfn.Solve(allSolutions=100)
        assert {tuple(values) for _, values in cfn.GetSolutions()} == set(itertools.permutations(range(4)))


def test_a_refused_call_posts_nothing():
    foreign = tb2lp.Model().add_variables("x", 2, range(2))
    with stock_network([range(2)] * 4) as cfn:
        x = list(tb2lp.cfn_variables(cfn).values())
        fine = tb2lp.SoftAllDifferent(x)
        with pytest.raises(tb2lp.ModelError, match="resolution=0"):
            tb2lp.attach(cfn, fine, tb2lp.SoftAllDifferent(x, weight=0.5), conjoin="none")
        with pytest.raises(tb2lp.ModelError, match="another model"):
            tb2lp.attach(cfn, fine, tb2lp.SoftAllDifferent(foreign))
        with pytest.raises(tb2lp.OptionError, match="consistency"):
            tb2lp.attach(cfn, fine, consistency="ac")
        cfn.SolveFirst()
        with pytest.raises(tb2lp.OptionError, match="before"):
            tb2lp.attach(cfn, fine)
        assert cfn.SolveNext()[1] == 0


def test_attaching_to_a_network_that_has_been_solved_is_refused():
    with stock_network([range(2)] * 4) as cfn:
        cfn.Solve()
        with pytest.raises(tb2lp.OptionError, match="before"):
            tb2lp.attach(cfn, tb2lp.SoftAllDifferent(tb2lp.cfn_variables(cfn).values()))
