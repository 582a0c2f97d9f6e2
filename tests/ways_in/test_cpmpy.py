"""tb2lp behind CPMpy's own interface."""

import itertools
import math
import random
import subprocess
import sys

import cpmpy as cp
import pytest
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.globalfunctions import FloatSum

import tb2lp.cpmpy
from tests.docs.pages import ROOT


def ruler(marks):
    mark = cp.intvar(0, marks**2, shape=marks)
    distances = [b - a for a, b in itertools.combinations(mark, 2)]
    return cp.Model(cp.IncreasingStrict(mark), cp.AllDifferent(distances), minimize=mark[-1]), mark


@pytest.mark.parametrize("first", [0, 1000])
def test_random_models_agree_with_or_tools(first):
    words = [sys.executable, "-m", "tests.ways_in.cpmpy_models", str(first), "300"]
    finished = subprocess.run(words, cwd=ROOT, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    counts = {kind: int(count) for count, kind in map(str.split, finished.stdout.splitlines())}
    assert counts["optimised"] > 100 and counts["enumerated"] > 25 and counts["infeasible"] > 25
    assert counts.get("unfinished", 0) < 20


def test_it_is_registered_and_is_not_the_default():
    assert cp.SolverLookup.lookup("tb2lp") is tb2lp.cpmpy.CPM_tb2lp
    assert cp.SolverLookup.lookup().__name__ == "CPM_ortools"


def test_the_shortest_ruler_of_five_marks():
    model, mark = ruler(5)
    assert model.solve("tb2lp")
    assert (model.status().exitstatus.name, model.objective_value(), mark[-1].value()) == ("OPTIMAL", 11, 11)


def test_a_hint_is_the_first_solution_and_a_time_limit_claims_no_proof():
    side, sizes = cp.boolvar(shape=80), []
    edges = random.Random(0).sample(list(itertools.combinations(range(80), 2)), 1000)
    size = cp.sum([side[a] != side[b] for a, b in edges])
    solver = cp.SolverLookup.get("tb2lp", cp.Model(maximize=size))
    solver.solution_hint(side, [at < 3 for at in range(80)])
    assert solver.solve(time_limit=3, display=lambda: sizes.append(size.value()), seed=2)
    assert sizes == sorted(set(sizes))
    assert (sizes[0], sizes[-1]) == (sum(a < 3 <= b for a, b in edges), solver.objective_value())
    assert solver.status().exitstatus.name == "FEASIBLE"


def test_a_partial_hint_that_breaks_the_constraints_does_no_harm():
    model, mark = ruler(4)
    solver = cp.SolverLookup.get("tb2lp", model)
    solver.solution_hint(mark[:3], [5, 5, 999])
    assert solver.solve() and solver.objective_value() == 6


def test_solutions_are_listed_and_the_solver_stays_usable(capsys):
    x = cp.intvar(1, 4, shape=4)
    solver = cp.SolverLookup.get("tb2lp", cp.Model(cp.AllDifferent(x)))
    assert solver.solveAll(solution_limit=5, display=x) == len(capsys.readouterr().out.splitlines()) == 5
    assert (solver.solveAll(), solver.status().exitstatus.name) == (math.factorial(4), "OPTIMAL")
    solver += x[0] > x[1]
    solver.maximize(x[1] - x[2])
    assert solver.solve() and list(x.value()) == [4, 3, 1, 2]
    solver += x[0] == 1
    assert not solver.solve()
    assert (x[0].value(), solver.objective_value(), solver.status().exitstatus.name) == (
        None,
        None,
        "UNSATISFIABLE",
    )


def test_an_error_in_a_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        cp.Model(cp.boolvar() | cp.boolvar()).solveAll("tb2lp", display=lambda: 1 / 0)


def test_decimal_weights_are_exact():
    take = cp.boolvar(shape=3)
    solver = cp.SolverLookup.get("tb2lp", cp.Model(take[0] == take[1], take[0] != take[2]))
    solver.maximize(FloatSum([0.1, 0.2, 0.30001], take))
    assert solver.solve() and list(take.value()) == [False, False, True]


def test_what_cannot_work_is_refused():
    x = cp.intvar(0, 3, shape=2)
    with pytest.raises(NotSupportedError, match="DirectConstraint"):
        cp.Model(cp.DirectConstraint("AddAllDifferent", (x,))).solve("tb2lp")
    with pytest.raises(NotSupportedError, match="all optimal"):
        cp.Model(minimize=x[0]).solveAll("tb2lp")
    with pytest.raises(tb2lp.OptionError, match="did you mean 'workers'"):
        cp.Model(x[0] < x[1]).solve("tb2lp", worker=2)
    with pytest.raises(tb2lp.OptionError, match="own models only"):
        cp.Model(x[0] < x[1]).solve("tb2lp", upper_bound=2)
