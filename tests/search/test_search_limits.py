"""Limits, gaps, Ctrl-C and callbacks: each ends the search with the best solution and a valid bound."""

import itertools
import math
import signal
import threading
import time
from dataclasses import dataclass

import numpy as np
import pytest

import tb2lp
from benchmarks.families import build
from tests.differential.references import reference
from tests.search.networks import CONSISTENCIES, branching, easy, endless


def assert_stopped(model, result, reason):
    assert (result.status, result.stopped_by) == ("feasible", reason)
    assert result.root_lower_bound <= result.lower_bound < result.cost == model.cost(result.values)


@pytest.mark.parametrize("consistency", CONSISTENCIES)
def test_a_fraction_of_a_second_ends_an_endless_search(consistency):
    model = endless()
    result = model.solve(time_limit=0.15, consistency=consistency)
    assert result.stopped_by == "time"
    assert result.status == ("unknown" if result.cost is None else "feasible")


def test_a_timeout_at_any_moment_is_never_infeasible_and_keeps_a_valid_bound():
    model = branching()
    optimum = model.solve().cost
    stopped = 0
    for milliseconds in (0, *(1.3**power for power in range(16))):
        seen = []
        result = model.solve(time_limit=milliseconds / 1000, on_solution=seen.append)
        stopped += result.stopped_by == "time"
        assert result.status != "infeasible"
        assert result.status != "optimal" or result.cost == optimum
        assert (result.lower_bound or 0) <= optimum
        assert result.cost == (seen[-1].cost if seen else None)
    assert stopped


@pytest.mark.parametrize("disable", [[], ["fast-resolve"]], ids=["own-simplex", "highs"])
def test_the_time_limit_ends_a_long_root_lp(disable):
    model = build("fair 24 12")
    start = [0] * len(model.variables)
    result = model.solve(time_limit=0.5, disable=disable, initial_solution=start)
    assert (result.status, result.stopped_by, result.stats.nodes) == ("feasible", "time", 0)
    assert (result.lower_bound or 0) < result.cost <= model.cost(start)


@dataclass(frozen=True, eq=False)
class SlowToWrite(tb2lp.LinearCostFunction):
    def cost(self, values):
        return 0

    def linearize(self, form):
        for _ in range(20_000):
            time.sleep(0.001)
            form.column(1)
        raise AssertionError("the form was written to its end")


def test_the_time_limit_ends_the_writing_of_one_huge_form():
    model = easy()
    model.add(SlowToWrite(model.variables))
    result = model.solve(time_limit=0.05)
    assert (result.status, result.stopped_by) == ("unknown", "time")


@pytest.mark.parametrize("maximize", [False, True])
def test_the_initial_solution_survives_a_limit_that_comes_at_once(maximize):
    model = tb2lp.Model(maximize=maximize)
    x = model.add_variables("x", 2, range(2))
    model.add_table(x, [1.5, 2.25, 3, math.inf], name="pair")
    model.add(SlowToWrite(x))
    result = model.solve(time_limit=0, initial_solution=[0, 1])
    assert (result.status, result.cost, result.solution) == ("feasible", 2.25, (0, 1))
    assert result.costs == {"pair": 2.25}
    assert model.solve(time_limit=0, initial_solution=[0, 1], upper_bound=2.25).status == "unknown"
    assert model.solve(time_limit=0, initial_solution=[1, 1]).status == "unknown"


@pytest.mark.parametrize("hbfs", [0, 1])
def test_the_backtrack_limit_ends_the_search(hbfs):
    model = endless()
    result = model.solve(backtrack_limit=100, toulbar2={"hbfs": hbfs})
    assert_stopped(model, result, "backtracks")
    assert 100 <= result.stats.backtracks <= 101


@pytest.mark.parametrize(("gap", "share"), [(10**6, 0), (0, 0.9)])
def test_a_gap_ends_the_search_once_it_is_reached(gap, share):
    model = endless()
    result = model.solve(absolute_gap=gap, relative_gap=share)
    assert_stopped(model, result, "gap")
    assert result.cost - result.lower_bound <= max(gap, share * result.cost)


def test_the_upper_bound_is_strict():
    model = easy()
    optimum = reference(model).least
    assert model.solve(upper_bound=optimum).status == "infeasible"
    assert model.solve(upper_bound=optimum + 0.001).cost == optimum


def handlers():
    """Return Python's handlers, and the signals that the process catches according to the kernel."""
    with open("/proc/self/status") as status:  # noqa: PTH123
        caught = [line for line in status if line.startswith(("SigCgt", "SigIgn"))]
    return caught, [signal.getsignal(number) for number in signal.valid_signals()]


@pytest.mark.parametrize("from_callback", [False, True])
def test_ctrl_c_keeps_the_best_solution_and_touches_no_handler(from_callback):
    model, seen = endless(), []
    easy().solve()  # The C library catches two signals of its own once a thread has started.
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    before = handlers()
    press = threading.Timer(0.05, signal.pthread_kill, (threading.get_ident(), signal.SIGINT))

    def on_solution(solution):
        seen.append((solution.cost, handlers()))
        if from_callback:
            signal.raise_signal(signal.SIGINT)
        elif len(seen) == 1:
            press.start()

    try:
        result = model.solve(on_solution=on_solution)
        after = handlers()
    finally:
        signal.signal(signal.SIGINT, usual)
    assert_stopped(model, result, "interrupt")
    assert result.cost <= seen[-1][0]
    assert seen[0][1] == after == before


def test_a_callback_sees_ever_better_solutions_in_the_calling_thread():
    model, seen = branching(), []
    result = model.solve(on_solution=lambda one: seen.append((one, threading.get_ident())))
    assert {thread for _, thread in seen} == {threading.get_ident()}
    costs = [one.cost for one, _ in seen]
    assert costs == [model.cost(one.values) for one, _ in seen] == sorted(set(costs), reverse=True)
    assert (costs[-1], len(costs)) == (result.cost, result.solution_count)


@pytest.mark.parametrize("true", [True, np.True_])
def test_a_callback_that_returns_true_stops_the_search(true):
    model, seen = endless(), []
    result = model.solve(on_solution=lambda one: seen.append(one.cost) or true, backtrack_limit=10_000)
    assert_stopped(model, result, "callback")
    assert seen == [result.cost]


@pytest.mark.parametrize("keyword", ["on_solution", "on_progress"])
@pytest.mark.parametrize("error", [ZeroDivisionError, SystemExit])
def test_an_exception_in_a_callback_reaches_the_caller_and_leaves_no_thread(keyword, error):
    def fail(_):
        raise error

    threads = set(threading.enumerate())
    with pytest.raises(error):
        endless().solve(**{keyword: fail})
    assert set(threading.enumerate()) <= threads
    assert easy().solve().cost == reference(easy()).least


def test_progress_is_reported_while_solutions_keep_coming():
    moments = []
    result = endless().solve(
        all_solutions=True, on_progress=moments.append, on_solution=lambda _: len(moments) > 1
    )
    assert result.stopped_by == "callback"
    assert all(earlier.nodes <= later.nodes for earlier, later in itertools.pairwise(moments))


def test_an_enumeration_that_times_out_lists_every_solution_that_it_counted():
    result = endless().solve(all_solutions=True, time_limit=0.2)
    assert (result.stopped_by, len(result.solutions)) == ("time", result.solution_count)
