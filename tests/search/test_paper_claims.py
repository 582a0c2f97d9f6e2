"""The paper's definitions and theorems, checked by an LP and an enumeration that are not the core's."""

import ctypes
import itertools
import math
import random
from contextlib import contextmanager

import pytest

import tb2lp
from benchmarks import instances
from benchmarks.families import build
from tb2lp.toulbar2.attached import post_on_cfn
from tb2lp.toulbar2.settings import exported
from tests.functions.oracles import Relaxation, tuples_of
from tests.functions.samples import KINDS, fits, random_variables
from tests.search.misbehaviour import probes
from tests.search.networks import CONSISTENCIES, LEVELS, stock_network

DATA = instances.DATA / "toulbar2"
TOLERANCE = 1e-5


@contextmanager
def network_at(level, domains, **keywords):
    with stock_network(domains, **keywords) as cfn:
        cfn.NoPreprocessing()
        exported("LcLevel", ctypes.c_int).value = {"gac": 1, "fdgac": 3, "edgac": 4}[level]
        yield cfn


def any_function(rng, scope):
    kind = rng.choice([kind for kind in KINDS if fits(kind, scope) and kind != "wregular-signed"])
    return KINDS[kind](rng, scope, rng.choice((1, 2, 3, 5)))


class Watched:
    """A posted function, with an LP of its own that takes the prices left by projections and extensions."""

    def __init__(self, cfn, function, level):
        (self.propagator,) = post_on_cfn(cfn, [function], tb2lp.Options(consistency=level))
        self.scope = sorted(function.scope, key=lambda variable: variable.index)
        form = tb2lp.LinearForm(self.scope)
        function.linearize(form)
        form.costs[: form.indicators] = [0] * form.indicators
        form.constant = -sum(
            min(0, cost * upper) for cost, upper in zip(form.costs, form.uppers, strict=True)
        )
        self.relaxation = Relaxation(form)

    def minimum(self, unary, variable, value, extended):
        """Return the LP's minimum with `variable` at `value`, counting the unary costs of `extended`."""
        prices, constant = probes().current_costs(self.propagator)
        first = self.relaxation.form.first_columns
        costs = {
            one: {
                own: prices[first[one] + own] + (cost if one in extended else 0)
                for own, cost in unary[one].items()
            }
            for one in self.scope
        }
        costs[variable] = {value: costs[variable][value]}
        return self.relaxation.minimum(costs) + constant


def check_definition(cfn, level, variables, watched, tables):
    """Assert the consistency at this node. `watched` is by falling arity, as providers are shared out."""
    wcsp = cfn.CFN.wcsp
    unary = {
        x: {value: wcsp.getUnaryCost(x.index, value) for value in cfn.Domain(x.index)} for x in variables
    }
    room = wcsp.getUb() - wcsp.getLb()
    free = [x for x in variables if len(unary[x]) > 1]
    unary |= {x: dict.fromkeys(unary[x], 0) for x in variables if x not in free}
    for x in free:
        assert min(unary[x].values()) == 0 and max(unary[x].values()) < room
        own = [function for function in watched if x in function.scope]
        later = [y for y in free if wcsp.getDACOrder(y.index) > wcsp.getDACOrder(x.index)]
        for function, value in itertools.product(own, unary[x]):
            assert function.minimum(unary, x, value, [] if level == "gac" else later) <= TOLERANCE
        if level == "edgac" and room > 1:
            taken = {x, *(y for scope in tables if x in scope for y in scope)}
            shares = []
            for function in own:
                shares.append((function, set(function.scope) - taken))
                taken |= set(function.scope)
            assert any(
                cost == 0 and all(one.minimum(unary, x, value, share) <= TOLERANCE for one, share in shares)
                for value, cost in unary[x].items()
            )
    return free


@pytest.mark.parametrize("level", LEVELS)
def test_the_definition_holds_at_the_root_and_after_decisions_and_backtracks(level):
    checked = {"root": 0, "decision": 0, "backtrack": 0}
    for seed in range(12):
        rng = random.Random(seed)
        with network_at(level, [range(3)] * 6, ubinit=rng.choice((40, 1000))) as cfn:
            x = list(tb2lp.cfn_variables(cfn).values())
            tables = [rng.sample(x, 2) for _ in range(seed % 3)]
            for scope in [*([one] for one in x), *tables]:
                cfn.AddFunction(
                    [one.name for one in scope], [rng.randint(0, 6) for _ in range(3 ** len(scope))]
                )
            functions = [any_function(rng, rng.sample(x, 6)) & any_function(rng, rng.sample(x, 4))]
            functions += [any_function(rng, rng.sample(x, 4))] * (seed % 2)
            watched = [Watched(cfn, function, level) for function in functions]
            if cfn.SolveFirst() is None:
                continue
            free = check_definition(cfn, level, x, watched, tables)
            checked["root"] += 1
            for _ in range(8):
                event = "decision" if free and (not cfn.Depth() or rng.random() < 0.7) else "backtrack"
                if event == "backtrack" or not decide(cfn, rng, rng.choice(free).index):
                    event = "backtrack"
                    cfn.Restore(rng.randrange(max(1, cfn.Depth())))
                free = check_definition(cfn, level, x, watched, tables)
                checked[event] += 1
    assert min(checked.values()) >= 8, checked


def decide(cfn, rng, index):
    """Assign or remove a value one level down, and return whether that is consistent."""
    cfn.Store()
    try:
        rng.choice((cfn.Assign, cfn.Remove))(index, rng.choice(cfn.Domain(index)))
    except cfn.Contradiction:
        cfn.ClearPropagationQueues()
        return False
    return True


def true_minimum(costs, scope, moved, fixed=None):
    return min(
        cost + sum(moved[x][value] for x, value in zip(scope, values, strict=True))
        for values, cost in costs.items()
        if fixed is None or values[fixed[0]] == fixed[1]
    )


def test_a_pilps_function_keeps_its_true_minimum_under_projections_and_extensions():
    families = set()
    for kind, make in KINDS.items():
        rng = random.Random(kind)
        function = make(rng, random_variables(rng, tb2lp.Model(), 4, "plain"), rng.randint(1, 3))
        if not function.integral:
            continue
        families.add(kind.split("-")[0])
        scope = function.scope
        costs = {values: function.cost(values) for values in tuples_of(scope)}
        moved = {x: dict.fromkeys(x.domain, 0) for x in scope}
        for _ in range(12):
            place = rng.randrange(len(scope))
            value = rng.choice(scope[place].domain)
            spare = true_minimum(costs, scope, moved, (place, value))
            projecting = 0 < spare < math.inf and rng.random() < 0.7
            moved[scope[place]][value] += -rng.randint(1, spare) if projecting else rng.randint(1, 5)
            assert function.approximate_minimum(moved) == true_minimum(costs, scope, moved), function
    assert families >= {"alldiff", "gcc", "same", "among", "regular", "max", "min"}


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize(("conjoin", "kept"), [("all", [1]), ("none", [0, 1])])
def test_the_example_of_theorem_4_prunes_only_when_conjoined(level, conjoin, kept):
    with network_at(level, [range(2), range(3), range(3), range(1, 3)], ubinit=1) as cfn:
        x = list(tb2lp.cfn_variables(cfn).values())
        functions = tb2lp.SoftAllDifferent(x[:3]), tb2lp.SoftAllDifferent(x[1:])
        tb2lp.attach(cfn, functions, consistency=level, conjoin=conjoin)
        assert cfn.SolveFirst() is not None
        assert cfn.Domain(0) == kept


@pytest.mark.parametrize("consistency", CONSISTENCIES)
@pytest.mark.parametrize(("conjoin", "bound"), [("all", 1), ("none", 0)])
def test_the_network_of_theorem_7_has_its_optimum_as_root_bound_only_when_conjoined(
    consistency, conjoin, bound
):
    result = build("theorem7 3").solve(consistency=consistency, conjoin=conjoin, backtrack_limit=0)
    assert result.root_lower_bound == bound


@pytest.mark.skipif(not DATA.is_dir(), reason="needs Toulbar2's public files")
@pytest.mark.parametrize("consistency", CONSISTENCIES)
@pytest.mark.parametrize(
    ("name", "optimum"),
    [("latin.wcsp", 48), ("sudoku.wcsp", 0), ("4queens-salldiff.wcsp", 0), ("latin4.cfn", 35)],
)
def test_toulbar2s_public_files_solve_through_the_lp(name, optimum, consistency):
    model = tb2lp.read(DATA / name)
    result = model.solve(consistency=consistency)
    assert (result.status, result.cost) == ("optimal", optimum)
    assert result.stats.lp_solves > 0
    assert not model.native_functions
