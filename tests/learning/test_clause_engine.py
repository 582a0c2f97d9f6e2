"""Clause learning inside a search."""

import itertools
import math
import random
import subprocess
import sys
import threading

import pytest

import tb2lp
from tests.differential.cases import BY_CLAUSES
from tests.differential.models import grid_model, network
from tests.differential.prices import MODEST
from tests.differential.references import reference, sign_of

ALONE = {"disable": ["local-search"], "parameters": BY_CLAUSES}


def engine(result, name="clause learning"):
    return next(one for one in result.engines if one.name == name)


def league(days):
    """Club 0 has five games, three days apart or more, and none from day 4 to day 21."""
    games = [*itertools.combinations(range(6), 2)]
    model = tb2lp.Model()
    day = dict(zip(games, model.add_variables("game", len(games), range(days)), strict=True))
    for club in range(6):
        own = [day[game] for game in games if club in game]
        model.require(abs(one - other) >= 3 for one, other in itertools.combinations(own, 2))
    model.require(~day[game].isin(range(4, 22)) for game in games if 0 in game)
    model.require(tb2lp.count([*day.values()], one) <= 2 for one in range(days))
    return model


def pigeons(holes):
    model = tb2lp.Model()
    for one, other in itertools.combinations(model.add_variables("pigeon", holes + 1, range(holes)), 2):
        model.require(one != other)
    return model


@pytest.mark.parametrize("seed", range(40))
def test_alone_it_proves_the_optimum_that_enumeration_finds(seed):
    rng = random.Random(seed)
    prices = rng.choice(MODEST)
    model = grid_model(rng, prices, automata=True, pairs=2) if seed % 2 else network(rng, prices, 7, 3)
    least, result = reference(model).least, model.solve(**ALONE)
    assert (result.stats.nodes, result.stats.lp_solves) == (0, 0)
    assert result.status == ("infeasible" if least == math.inf else "optimal")
    assert result.cost is None or float(result.cost) == float(sign_of(model) * least)


@pytest.mark.parametrize(("days", "status"), [(28, "infeasible"), (29, "optimal")])
def test_a_large_lp_does_not_keep_a_cheap_answer_waiting(days, status):
    result = league(days).solve(backtrack_limit=200)
    assert result.status == status


def test_a_search_with_it_repeats_exactly():
    def course():
        model = network(random.Random(5), MODEST[0], 30, 3)
        result = model.solve(parameters={"clausesAfter": 0, "clausesShare": 20, "eagerHeuristics": True})
        assert engine(result).seconds > 0
        return [(one.cost, one.lower_bound) for one in result.history], result.solution, result.stats.nodes

    assert course() == course()


def test_the_time_limit_ends_a_proof_that_clauses_cannot_give():
    result = pigeons(20).solve(time_limit=0.5, tables="none", **ALONE)
    assert (result.status, result.stopped_by, result.stats.nodes) == ("unknown", "time", 0)
    assert engine(result).seconds > 0


def test_rules_that_are_left_out_are_named_and_the_answer_stays_right():
    model = league(28)
    result = model.solve(tables="none", parameters=BY_CLAUSES | {"clausesMostSize": 2000})
    assert result.status == "infeasible"
    assert any("clauses would be too many" in words for words in engine(result).obstacles)


def test_it_can_be_switched_off():
    result = league(29).solve(disable=["clause-learning"], parameters=BY_CLAUSES)
    assert result.status == "optimal"
    assert not [one for one in result.engines if "clause" in one.name]


def test_searches_in_several_threads_do_not_disturb_each_other():
    statuses = {}
    threads = [
        threading.Thread(target=lambda days=days: statuses.update({days: league(days).solve(**ALONE).status}))
        for days in (27, 28, 29, 30)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert statuses == {27: "infeasible", 28: "infeasible", 29: "optimal", 30: "optimal"}


@pytest.mark.parametrize("first", ["", "import clingo"])
def test_it_needs_no_import_of_clingo_and_leaves_the_users_own_working(first):
    program = f"""{first}
import sys, tb2lp
model = tb2lp.Model()
x = model.add_variables("x", 5, range(4))
model.add(tb2lp.SoftAllDifferent(x, weight=3))
result = model.solve(**{ALONE})
print(result.cost, result.stats.lp_solves, "clingo" in sys.modules)
import clingo
print(clingo.Control().solve())
"""
    finished = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert (finished.stdout, finished.stderr) == (f"3 0 {bool(first)}\nSAT\n", "")
