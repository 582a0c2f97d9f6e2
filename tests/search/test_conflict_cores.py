"""Conflicts against enumeration, whichever of the clause solver and the full search decides."""

import itertools
import math
import random
from dataclasses import replace

import pytest

import tb2lp
from tb2lp.functions.native import NativeFunction
from tb2lp.search.clauses import Clauses
from tb2lp.search.conflicts import _Finder
from tb2lp.search.cores import Cores
from tests.functions.samples import KINDS, fits, random_function, random_variables


def random_rules(rng, kind):
    """Return a model, and for each of its rules by name the tuples that it allows."""
    while True:
        model = tb2lp.Model()
        variables = random_variables(rng, model, 4)
        if fits(kind, variables[:2]):
            break
    tuples, allowed = [*itertools.product(*(one.domain for one in variables))], {}
    for name in "fgh":
        function = replace(random_function(rng, variables, [kind], [math.inf, math.inf, 2]), name=name)
        model.add(function)
        cost, scope = function.cost, function.scope
        allowed[name] = {own for own in tuples if cost([own[one.index] for one in scope]) < math.inf}
    for name in "stuv":
        scope = rng.sample(variables, rng.randint(1, 3))
        cells = {
            own: rng.choice((0, 3, 3, math.inf)) for own in itertools.product(*(one.domain for one in scope))
        }
        default = rng.choice((None, 0, math.inf))
        if default is None:
            model.add_table(scope, [*cells.values()], name=name)
        else:
            listed = {own: cost for own, cost in cells.items() if cost != default}
            model.add_table(scope, listed, default=default, name=name)
        allowed[name] = {own for own in tuples if cells[tuple(own[one.index] for one in scope)] < math.inf}
    return model, allowed, set(tuples)


def check(rng, kind):
    model, allowed, tuples = random_rules(rng, kind)
    conflict = model.find_conflict()
    if tuples.intersection(*allowed.values()):
        assert conflict.status == "feasible"
        return
    assert conflict.minimal and not tuples.intersection(*map(allowed.get, conflict.names))
    for spare in conflict.names:
        assert tuples.intersection(*(allowed[name] for name in conflict.names if name != spare))


@pytest.mark.parametrize("kind", KINDS)
def test_the_clauses_alone_find_a_minimal_conflict(kind, monkeypatch):
    monkeypatch.setattr(_Finder, "_search", None)
    for seed in range(15):
        check(random.Random(seed), kind)


@pytest.mark.parametrize("fault", ["left out", "stuck"])
def test_the_search_decides_what_the_clauses_do_not(fault, monkeypatch):
    rng, state, ask = random.Random(0), Clauses._state, Cores._ask
    if fault == "left out":
        monkeypatch.setattr(Clauses, "_state", lambda *own: rng.random() < 0.5 and state(*own))
    else:
        monkeypatch.setattr("tb2lp.search.cores._FEW_RULES", 1)
        monkeypatch.setattr(Cores, "_ask", lambda *own: ask(*own) if rng.random() < 0.3 else "unknown")
    for kind in KINDS:
        check(rng, kind)


@pytest.mark.parametrize("predictable", [False, True])
def test_a_clash_of_counts_is_searched_without_the_rest_of_the_rota(predictable, monkeypatch):
    model = tb2lp.Model()
    shift = model.add_array("shift", [30, 10], ["off", "day", "night"])
    for duty in ("day", "night"):
        model.require((tb2lp.count(shift[:, day], duty) >= 10 for day in range(10)), name=duty)
    model.require(tb2lp.count(shift[:, 6], "off") >= 11, name="party")
    model.require(shift[0] == "off", name="leave")
    sizes, search = [], _Finder._search
    monkeypatch.setattr(_Finder, "_search", lambda *own: sizes.append(len(own[1])) or search(*own))
    if predictable:
        clash = set()

        def ask(_, rules, work):
            clash.update(() if clash else (rules[6], rules[16], rules[20]))
            return "unknown" if clash <= set(rules) else "feasible"

        monkeypatch.setattr(Cores, "_ask", ask)
    conflict = model.find_conflict()
    assert conflict.minimal and conflict.names == ["day", "night", "party"] and len(conflict.rules) == 3
    assert not predictable or max(sizes) < 10


def test_amounts_that_the_clauses_round_are_checked():
    model = tb2lp.Model()
    x = model.add_array("x", [8], range(2))
    total = sum((10**9 + at) * x[at] for at in range(8))
    model.require(total >= 4 * 10**9 + 23, name="much")
    model.require(tb2lp.count(x, 1) <= 4, name="few")
    assert model.find_conflict().names == ["much", "few"]


@pytest.mark.parametrize("restated", [True, False])
def test_toulbar2s_own_functions_are_rules(restated, monkeypatch):
    if not restated:
        monkeypatch.setattr("tb2lp.search.clauses._MOST_RESTATED", 0)
    model = tb2lp.Model()
    x, y, z = (model.add_variable(name, range(5)) for name in "xyz")
    for name, scope in {"xy": (x, y), "xz": (x, z), "yx": (y, x)}.items():
        model.native_functions.append(NativeFunction(scope, ">", ("0", "0"), name))
    assert model.find_conflict().names == ["xy", "yx"]
