"""tb2lp inside a long-lived program that has threads, other solvers and pytoulbar2 models of its own."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from importlib.util import find_spec

import pytest
from pytoulbar2 import pytb2

import tb2lp
from benchmarks.families import build
from tb2lp.toulbar2.settings import SETTINGS
from tests.differential.references import reference
from tests.search import soak
from tests.search.networks import CONSISTENCIES, branching, easy, endless, stock_network

UNUSUAL = {"vac": 2, "hbfs": 0, "DEE": 0, "lastConflict": False, "elimDegree": 1, "LcLevel": 3}


def trace(result):
    return result.solution, replace(result.stats, seconds=0, lp_seconds=0)


def test_solves_in_several_threads_are_those_of_one_thread():
    jobs = [(easy(seed), {"consistency": CONSISTENCIES[seed % 4]}) for seed in range(8)]
    jobs += [(branching(), {"seed": seed, "toulbar2": UNUSUAL if seed else {}}) for seed in range(2)]
    alone = [trace(model.solve(**options)) for model, options in jobs]
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(lambda job: trace(job[0].solve(**job[1])), jobs * 3)) == alone * 3


def test_a_solve_runs_to_its_end_while_another_thread_searches():
    finished = []
    with ThreadPoolExecutor(1) as pool:

        def on_progress(_):
            if other.done():
                raise KeyboardInterrupt

        other = pool.submit(lambda: finished.append(branching().solve()))
        assert endless().solve(on_progress=on_progress).stopped_by == "interrupt"
    assert finished[0].status == "optimal"


def test_a_callback_can_solve_and_change_models():
    model, inner = branching(), []
    alone = trace(model.solve(on_solution=lambda _: None))

    def on_solution(_):
        inner.append(easy().solve(toulbar2=UNUSUAL).cost)
        model.add_table([model.add_variable(f"late{len(inner)}", range(2))], [5, 6])

    assert trace(model.solve(on_solution=on_solution)) == alone
    assert set(inner) == {reference(easy()).least}


def test_no_option_outlives_its_solve():
    model = easy(1)
    first = trace(model.solve(tables="none"))
    assert (
        trace(model.solve(tables="none", toulbar2=UNUSUAL, backtrack_limit=0, seed=9, all_solutions=2))
        != first
    )
    assert trace(model.solve(tables="none")) == first


def test_options_pass_neither_into_nor_out_of_a_stock_network_that_is_being_searched():
    def options():
        names = {*SETTINGS, "decimalPoint", "seed", "backtrackLimit", "allSolutions", "verbose"}
        names -= {"LcLevel", "vnsNeighborVarHeur"}
        return {name: getattr(pytb2.option, name) for name in names & set(dir(pytb2.option))}

    model = easy(1)
    alone = trace(model.solve(tables="none"))
    with stock_network([range(3)] * 2, resolution=2, vac=1, seed=7) as cfn:
        cfn.NoPreprocessing()
        cfn.AddFunction(["x0", "x1"], [5, 4.25, 3, 2, 1.75, 6, 7, 8, 0.5])
        cfn.SolveFirst()
        cfn.Store()
        cfn.Assign("x0", 1)
        before = options()
        assert trace(model.solve(tables="none")) == alone
        model.solve(toulbar2=UNUSUAL, backtrack_limit=0, all_solutions=True)
        assert (options(), cfn.Depth()) == (before, 1)
        assert cfn.SolveNext()[:2] == ([1, 1], 1.75)


USES = {
    "tb2lp": """
import tb2lp
from benchmarks.families import build
model = tb2lp.Model()
model.add(tb2lp.SoftAllDifferent(model.add_variables("x", 6, range(5))))
assert model.solve(disable=["fast-resolve"]).cost == 1
""",
    "highspy": """
import highspy
highs = highspy.Highs()
highs.silent()
highs.minimize(highs.addIntegral(2.5, 9))
assert highs.getObjectiveValue() == 3
""",
    "ortools": """
from ortools.sat.python import cp_model_helper
from ortools.linear_solver import pywraplp
solver = pywraplp.Solver.CreateSolver("SAT")
solver.Minimize(solver.IntVar(3, 9, "x"))
assert solver.Solve() == solver.OPTIMAL and solver.Objective().Value() == 3
""",
}


@pytest.mark.parametrize("peer", ["highspy", "ortools"])
@pytest.mark.parametrize("step", [1, -1], ids=["before", "after"])
def test_it_solves_in_silence_beside_another_solver(peer, step):
    if find_spec(peer) is None:
        pytest.skip(f"needs {peer}")
    script = "".join([USES["tb2lp"], USES[peer]][::step]) * 2
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_models_and_results_survive_pickling():
    model = easy()
    result = model.solve(all_solutions=3)
    copy, result_copy = pickle.loads(pickle.dumps((model, result)))
    assert result_copy == result
    assert result_copy[copy.variables[0]] == result[model.variables[0]]
    copy.add(tb2lp.SoftAllDifferent(copy.variables))
    assert copy.solve().cost == reference(copy).least != model.solve().cost


@pytest.mark.parametrize(
    "error",
    [
        *(kind("why") for kind in (tb2lp.ModelError, tb2lp.OptionError, tb2lp.LimitError, tb2lp.SolverError)),
        tb2lp.FormatError("why", "file.cfn", 3),
    ],
)
def test_errors_survive_pickling(error):
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))


def test_a_model_can_be_changed_and_solved_again():
    model, costs = easy(), []
    for _ in range(3):
        result = model.solve()
        costs.append(result.cost)
        assert result.cost == reference(model).least
        model.add_table(model.variables, {result.solution: 50})
        extra = model.add_variable(f"extra{len(costs)}", range(1))
        model.add(tb2lp.SoftAllDifferent([extra, *model.variables[:3]]))
    assert len(set(costs)) == 3


def test_a_model_with_nothing_in_it_costs_nothing():
    result = tb2lp.Model().solve()
    assert (result.status, result.cost, result.solution) == ("optimal", 0, ())


@dataclass(frozen=True, eq=False)
class Understated(tb2lp.LinearCostFunction):
    def cost(self, values):
        return 1

    def linearize(self, form):
        pass


def test_a_form_that_disagrees_with_its_definition_gives_an_error_and_no_result():
    model = easy()
    model.add(Understated(model.variables))
    with pytest.raises(tb2lp.SolverError, match="check_function"):
        model.solve()


def test_the_memory_soak_mixes_finished_and_interrupted_solves():
    assert set(soak.solve_many(range(40))) >= {None, "interrupt", "callback", "exception"}


def test_a_kept_thread_searches_as_a_new_one_does():
    model = build("cars 10", 0)
    plain = {"consistency": "edgac", "conjoin": "all"}
    fresh = model.solve(
        **plain, toulbar2={"hbfs": 1}
    )  # Giving a setting, even its default, takes a new thread.
    for earlier in ({"backtrack_limit": 0}, {"all_solutions": 2}, {"time_limit": 0.01}, {"seed": 5}):
        model.solve(**earlier)
        again = model.solve(**plain)
        assert (again.status, again.solution, again.stats.nodes) == (
            "optimal",
            fresh.solution,
            fresh.stats.nodes,
        )
