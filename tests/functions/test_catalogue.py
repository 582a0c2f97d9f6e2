"""The one test that drives every function: its form against its definition, alone and in networks."""

import dataclasses
import functools
import math
import pickle
import random

import pytest

import tb2lp
from tb2lp.functions import gaps
from tb2lp.functions.formula import SoftFormula
from tests.functions.oracles import Relaxation, enumerated_optimum, tuples_of
from tests.functions.samples import KINDS, ODD_WEIGHTS, STYLES, fits, random_network, random_variables

every_kind = pytest.mark.parametrize("kind", KINDS)


@functools.cache
def instances(kind):
    """Return functions of arity 1 to 4 on each style of domain, one style hard, and one of arity 6."""
    rng = random.Random(kind)
    functions = []
    for arity in (1, 2, 3, 4, 6):
        hard = rng.choice(STYLES)
        for style in STYLES if arity < 5 else [rng.choice(STYLES[:3])]:
            variables = random_variables(rng, tb2lp.Model(), arity, style, largest=3 if arity < 5 else 2)
            if fits(kind, variables):
                weight = math.inf if style == hard else rng.choice(ODD_WEIGHTS)
                functions.append(telling_function(rng, kind, variables, weight))
    return functions


def telling_function(rng, kind, variables, weight):
    """Draw up to four times for a function that is not constant."""
    for _ in range(4):
        function = KINDS[kind](rng, variables, weight)
        if len(set(map(function.cost, tuples_of(function.scope)))) > 1:
            break
    return function


def random_unary_costs(rng, scope):
    """Return costs of either sign, with some values removed but one of each variable kept."""
    drawn = {}
    for variable in scope:
        kept = rng.choice(variable.domain)
        drawn[variable] = {
            value: rng.randint(-9, 9) if value == kept or rng.random() < 0.8 else math.inf
            for value in variable.domain
        }
    return drawn


def minima(function, rng, count):
    """Yield random unary costs, each with the true minimum under them."""
    costs = {values: function.cost(values) for values in tuples_of(function.scope)}
    for _ in range(count):
        unary = random_unary_costs(rng, function.scope)
        rows = list(unary.values())
        yield unary, min(cost + sum(map(dict.get, rows, values)) for values, cost in costs.items())


def test_the_samples_cover_every_exported_function():
    exported = {getattr(tb2lp, name) for name in tb2lp.__all__}
    functions = {
        one for one in exported if isinstance(one, type) and issubclass(one, tb2lp.LinearCostFunction)
    }
    sampled = {type(instances(kind)[0]) for kind in KINDS}
    assert sampled - {SoftFormula} == functions - {tb2lp.LinearCostFunction, tb2lp.Conjunction}


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "formula"])  # Its helpers need branching.
def test_the_lp_of_every_tuple_is_its_cost(kind):
    for function in instances(kind):
        relaxation = Relaxation(function.linear_form())
        for values in tuples_of(function.scope):
            assert relaxation.at(values) == pytest.approx(function.cost(values), abs=1e-6), (function, values)


@every_kind
def test_the_exact_integer_minimum_of_every_tuple_is_its_cost(kind):
    for function in instances(kind):
        assert not tb2lp.check_function(function, trials=0).mismatches, function


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind.endswith(("flat", "differs"))])
def test_fees_too_large_for_a_path_are_exact_in_integers(kind, monkeypatch):
    monkeypatch.setattr(gaps, "MAX_PATH_ARCS", 0)
    for function in instances(kind):
        assert tb2lp.check_function(function, trials=5), function


@every_kind
def test_the_relaxation_is_a_lower_bound_and_exact_where_claimed(kind):
    rng = random.Random(kind)
    for function in instances(kind):
        relaxation = Relaxation(function.linear_form())
        for unary, minimum in minima(function, rng, 8):
            bound = relaxation.minimum(unary)
            assert bound <= minimum + 1e-6, (function, unary)
            assert not function.integral or bound >= minimum - 1e-6, (function, unary)


@every_kind
def test_the_approximate_minimum_is_the_true_one_where_claimed(kind):
    rng = random.Random(kind)
    for function in instances(kind):
        for unary, minimum in minima(function, rng, 2):
            bound = function.approximate_minimum(unary)
            assert bound == minimum if function.integral else bound <= minimum, (function, unary)


@every_kind
def test_a_function_survives_pickling_and_replacing(kind):
    for function in instances(kind)[-3:]:
        copies = pickle.loads(pickle.dumps(function)), dataclasses.replace(function, name="copy")
        form = function.linear_form()
        for copy in (copy.linear_form() for copy in copies):
            assert (copy.costs, copy.uppers, copy.rows) == (form.costs, form.uppers, form.rows)


@every_kind
def test_overlapping_networks_solve_to_the_enumerated_optimum(kind):
    rng = random.Random(kind)
    for conjoin in ("auto", "all", "none"):
        model = random_network(rng, kind, weights=ODD_WEIGHTS)
        assert model.solve(conjoin=conjoin).cost == enumerated_optimum(model), model.functions


@pytest.mark.parametrize(
    ("kind", "extension"),
    # A .wcsp file has no negative costs.
    [(kind, "cfn") for kind in KINDS] + [(kind, "wcsp") for kind in KINDS if kind != "wregular-signed"],
)
def test_a_written_network_reads_back_and_solves_to_the_same_optimum(kind, extension, tmp_path):
    rng = random.Random(kind + extension)
    for style in STYLES:
        if fits(kind, random_variables(rng, tb2lp.Model(), 2, style)):
            model = random_network(rng, kind, style, kinds=[kind], size=4)
            path = tmp_path / f"{style}.{extension}"
            model.write(path)
            assert tb2lp.read(path).solve().cost == enumerated_optimum(model), style
