"""The time limit and Ctrl-C in each phase of a translated search, by a clock that counts its readings."""

import math
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import cpmpy as cp
import pytest

from benchmarks.growth import translating
from tb2lp.cpmpy import CPM_tb2lp
from tb2lp.translation import clock, solving, turns
from tb2lp.util import stopping


@pytest.fixture(autouse=True)
def no_opening(monkeypatch):
    monkeypatch.setattr(turns, "_OPENING", 0)
    monkeypatch.setattr(turns, "_OPENING_PER_TERM", 0)


@contextmanager
def at_reading(monkeypatch, number, event):
    """Hold the clock until its reading of this number, at which Ctrl-C comes or all the time passes."""
    readings = SimpleNamespace(count=0)

    def read():
        readings.count += 1
        if readings.count == number and event == "interrupt":
            raise KeyboardInterrupt
        return 1000.1 if readings.count >= number and event == "time" else 0.0

    with monkeypatch.context() as patch:
        patch.setattr(clock, "time", SimpleNamespace(perf_counter=read))
        yield readings


def puzzle():
    """Return a model with a slack, a huge variable and a deferred rule; its variables; and a solution."""
    x, short, when = cp.intvar(0, 4, shape=4), cp.intvar(0, 9), cp.intvar(0, 2**62)
    model = cp.Model(cp.AllDifferent(x), cp.Count(x, 4) + short >= 1, (when == 5) | (when == 2**30))
    model += [(x[0] * x[1] + x[2] * x[3]) % 5 == 4, cp.LexLess(x[:2], x[2:])]
    model.minimize(cp.sum(x) + short + (when > 9))
    return model, [*x, short, when], [0, 2, 1, 4, 7, 2**30]


@pytest.mark.parametrize("finite_domain", [False, True])
@pytest.mark.parametrize("event", ["time", "interrupt"])
def test_a_stop_at_any_check_leaves_the_best_so_far(monkeypatch, event, finite_domain):
    model, variables, hint = puzzle()

    def solved(number):
        solver = CPM_tb2lp(model)
        solver.solution_hint(variables, hint)
        with at_reading(monkeypatch, number, event) as readings:
            assert solver.solve(time_limit=1000, finite_domain=finite_domain)
        assert all(rule.value() for rule in cp.expressions.utils.flatlist(model.constraints))
        assert 7 <= solver.objective_value() == model.objective_value() <= 15
        assert solver.status().exitstatus.name == "FEASIBLE" or solver.objective_value() == 7
        return readings.count, solver.objective_value()

    readings, best = solved(math.inf)
    assert best == 7
    assert {solved(number)[1] for number in range(2, readings, readings // 60)} >= {15}


@pytest.mark.parametrize("event", ["time", "interrupt"])
def test_a_stop_in_the_midst_of_reading_a_model_can_be_resumed(monkeypatch, event):
    model = puzzle()[0]
    for number in range(2, 40, 3):
        solver = CPM_tb2lp(model)
        with at_reading(monkeypatch, number, event):
            assert not solver.solve(time_limit=1000)
        assert solver.status().exitstatus.name == "UNKNOWN"
        assert solver.solve() and solver.objective_value() == 7


@pytest.mark.parametrize("event", ["time", "interrupt"])
def test_a_listing_that_is_stopped_counts_what_it_has_shown(monkeypatch, event):
    monkeypatch.setattr(turns, "_OPENING", 10**9)
    x = cp.intvar(1, 4, shape=4)
    model, counts = cp.Model(cp.AllDifferent(x)), set()
    with at_reading(monkeypatch, math.inf, event) as readings:
        assert model.solveAll("tb2lp") == 24
    for number in range(2, readings.count, readings.count // 25):
        shown = []
        with at_reading(monkeypatch, number, event):
            count = model.solveAll("tb2lp", time_limit=1000, display=lambda: shown.append(tuple(x.value())))  # noqa: B023
        assert count == len(shown) == len(set(shown))
        assert count == 24 or model.status().exitstatus.name == ("FEASIBLE" if count else "UNKNOWN")
        counts.add(count)
    assert len(counts) > 3


def test_no_phase_goes_long_without_a_check(monkeypatch):
    stretches = [0]

    def stop(*_):
        raise stopping.Stopped

    def note(frame, event, _):
        if frame.f_code.co_name in ("is_over", "is_long_over"):
            stretches.append(0)
        stretches[-1] += event == "call"

    monkeypatch.setattr(solving.Solving, "_search", stop)
    monkeypatch.setattr(turns, "_ODDS_AHEAD", 0)
    model = translating.roster(8, 100)
    sys.setprofile(note)
    try:
        model.solve("tb2lp", time_limit=1000)
    finally:
        sys.setprofile(None)
    assert max(stretches) < sum(stretches) / 100
