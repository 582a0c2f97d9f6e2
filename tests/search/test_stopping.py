"""A stop, wherever it lands, gives the best solution so far. Stops are injected or awaited, never timed."""

import gc
import itertools
import math
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field

import pytest

import tb2lp
from benchmarks import stopping as benchmark
from benchmarks.large import MODELS
from tb2lp.execution import errand
from tb2lp.execution.backend import Backend
from tb2lp.forms.program import Program
from tb2lp.search import report
from tb2lp.toulbar2.session import Session
from tb2lp.util.garbage import collector_paused
from tests.parallel.rig import all_costs, wait_for
from tests.search.misbehaviour import misbehaving
from tests.search.networks import endless

START = [0, 1, 2, 0, 1]
WAYS = {
    "plain": {},
    "start": {"initial_solution": START},
    "partial start": {"initial_solution": {"x0": 0}, "fixed": {"x1": 1}},
    "verbose": {"initial_solution": START, "verbose": True},
    "own setting": {"initial_solution": START, "toulbar2": {"hbfs": 0}},
    "edgac": {"initial_solution": START, "consistency": "edgac"},
    "enumeration": {"all_solutions": True, "upper_bound": 5},
    "diversity": {"all_solutions": 2, "diversity": 2, "fixed": {"x1": 1}},
    "workers": {"initial_solution": START, "workers": 2},
    "checkpoint": {"initial_solution": START, "checkpoint": "search.json"},
}


@pytest.fixture(autouse=True)
def _alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    wait_for(lambda: not errand.has_stragglers())
    signal.signal(signal.SIGINT, usual)


def mixed():
    """Return a small model with tables, a function, and a rule that needs helpers."""
    model = tb2lp.Model()
    x = model.add_variables("x", 5, range(3))
    for at, pair in enumerate(itertools.pairwise(x)):
        model.add_table(pair, [(at + 5 * cell) % 4 for cell in range(9)], name="pairs")
    model.add(tb2lp.SoftAllDifferent(x[:4]))
    model.require(tb2lp.sum((one == 0) & (other == 1) for one, other in itertools.pairwise(x)) >= 1)
    return model


def clashing():
    model = mixed()
    model.require(model.variables[0] == 0, name="zero")
    model.require(model.variables[0] != 0, name="not zero")
    return model


def check(model, costs, options, result):
    """Assert that the result claims nothing false, and is no worse than a whole start."""
    kept = {int(name[1]): value for name, value in options.get("fixed", {}).items()}
    allowed = {one: cost for one, cost in costs.items() if all(one[at] == kept[at] for at in kept)}
    optimum = min(allowed.values())
    assert result.status != "infeasible" and (result.lower_bound or 0) <= optimum
    assert result.status != "optimal" or result.cost == optimum
    assert result.cost == (result.solution and allowed[result.solution])
    assert [one.cost for one in result.solutions] == [allowed[one.solution] for one in result.solutions]
    if options.get("all_solutions"):
        assert result.solution_count == len(result.solutions)
    if options.get("initial_solution") == START:
        assert result.cost <= model.cost(START)


@contextmanager
def ctrl_c_at(number):
    """Raise `KeyboardInterrupt` in this thread as it enters or leaves a call, which is where Python would.

    Yields a list that is filled if that happens.
    """
    pressed, places = [], itertools.count()

    def is_watching(frame):
        callers = []
        if frame.f_globals.get("__name__") == "_weakrefset":
            return False  # Python drops an exception in the callback that forgets an ended thread.
        while frame := frame.f_back:
            callers.append(frame.f_code.co_name)
        return "run_through_ctrl_c" in callers

    def profile(frame, event, _):
        if event in ("call", "c_return") and is_watching(frame) and next(places) == number:
            pressed.append(frame.f_code.co_name)
            raise KeyboardInterrupt

    gc.disable()  # An exception in the finalizer of someone else's garbage would be dropped.
    sys.setprofile(profile)
    try:
        yield pressed
    finally:
        sys.setprofile(None)
        gc.enable()


def interrupted_everywhere(call, stride):
    """Yield the outcome of Ctrl-C at ever later places of the calling thread, until the call ends first."""
    call()
    for number in itertools.count(0, stride):
        with ctrl_c_at(number) as pressed:
            outcome = call()
        if not pressed:
            assert number > 50
            return
        yield outcome


@pytest.mark.parametrize("way", WAYS)
def test_ctrl_c_anywhere_in_the_calling_thread_returns_the_best_so_far(way, tmp_path):
    model, options = mixed(), WAYS[way]
    costs = all_costs(model)

    def solve():
        (tmp_path / "search.json").unlink(missing_ok=True)
        return model.solve(**options)

    for result in interrupted_everywhere(solve, 1 if way == "start" else 7):
        assert result.stopped_by == "interrupt"
        check(model, costs, options, result)
    assert model.solve().cost == min(costs.values())


def test_and_while_the_solvers_are_loaded():
    script = """if True:
        import signal, sys, threading, tb2lp
        signal.signal(signal.SIGINT, signal.default_int_handler)
        loaders = []
        def press(event, arguments):
            if event == "import" and arguments[0] in ("tb2lp._core", "pytoulbar2.pytb2"):
                loaders.append(threading.get_ident())
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        sys.addaudithook(press)
        model = tb2lp.Model()
        model.add_table([model.add_variable("x", range(2))], [3, 1])
        result = model.solve(initial_solution=[0])
        print(result.stopped_by, result.cost, threading.get_ident() in loaders, model.solve().cost)
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("interrupt 3 False 1\n", "")


@pytest.mark.parametrize("call", ["solve", "find_conflict"])
def test_the_thread_that_had_them_loaded_can_use_pytoulbar2(call):
    script = f"import tb2lp; tb2lp.Model().{call}(); import pytoulbar2; pytoulbar2.CFN()"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_ctrl_c_anywhere_in_find_conflict_returns():
    for conflict in interrupted_everywhere(clashing().find_conflict, 3):
        assert conflict.stopped_by == "interrupt"
        assert conflict.status == "unknown" or {"zero", "not zero"} <= set(conflict.names)


def stopped_everywhere(call, monkeypatch):
    """Yield the outcome of a time limit that comes at each look for one, in turn."""
    errands, looks, number = [], itertools.count(), -1
    make, is_stopping = errand.Errand.__init__, errand.Errand.is_stopping

    def noting(self, *arguments):
        make(self, *arguments)
        errands.append(self)

    def looking(self):
        if next(looks) == number:
            errands[0].stop("time")
        return is_stopping(self)

    monkeypatch.setattr(errand.Errand, "__init__", noting)
    monkeypatch.setattr(errand.Errand, "is_stopping", looking)
    call()
    total = next(looks)
    assert total > 10
    for number in range(0, total, 1 + total // 60):  # noqa: B007 (`looking` reads it)
        errands.clear()
        looks = itertools.count()
        yield call()


@pytest.mark.parametrize("way", WAYS)
def test_a_limit_anywhere_in_the_preparation_returns_the_best_so_far(way, monkeypatch, tmp_path):
    model, options, reasons = mixed(), WAYS[way], set()
    costs = all_costs(model)

    def solve():
        (tmp_path / "search.json").unlink(missing_ok=True)
        return model.solve(**options)

    for result in stopped_everywhere(solve, monkeypatch):
        reasons.add(result.stopped_by)
        check(model, costs, options, result)
    assert "time" in reasons and reasons <= {"time", None, "solutions"}


def test_so_does_one_in_find_conflict(monkeypatch):
    seen = set()
    for conflict in stopped_everywhere(clashing().find_conflict, monkeypatch):
        seen.add(conflict.status)
        assert conflict.stopped_by == (None if conflict.minimal else "time")
        assert conflict.status == "unknown" or {"zero", "not zero"} <= set(conflict.names)
    assert seen == {"unknown", "infeasible"}


def test_no_more_helpers_are_made_after_a_stop(monkeypatch):
    model, made, searches = MODELS["talks"](0.02), [], []
    helper, watch = Program._helper, Backend.watch

    def counting(program, *arguments):
        made.append(None)
        if len(made) == 10:
            searches[0].stop("time")
        return helper(program, *arguments)

    monkeypatch.setattr(Backend, "watch", lambda search: searches.append(search) or watch(search))
    monkeypatch.setattr(Program, "_helper", counting)
    assert (model.solve().stopped_by, len(made)) == ("time", 10)


@dataclass(frozen=True, eq=False)
class Stuck(tb2lp.LinearCostFunction):
    """Presses Ctrl-C as its form is written, and then heeds nothing until it is released."""

    released: threading.Event = field(default_factory=threading.Event, init=False)
    weight: float = math.inf

    def cost(self, values):
        return 0

    def linearize(self, form):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        assert self.released.wait(60)


@pytest.mark.parametrize("way", [way for way in WAYS if way != "workers"])
def test_work_that_heeds_no_stop_is_left_behind(way, tmp_path):
    model = mixed()
    model.add(stuck := Stuck(model.variables))
    result = model.solve(**WAYS[way])
    assert errand.has_stragglers()
    stuck.released.set()
    assert (result.stopped_by, result.lower_bound) == ("interrupt", None)
    check(model, all_costs(model), WAYS[way], result)
    wait_for(lambda: not errand.has_stragglers())
    assert not list(tmp_path.iterdir())


def test_so_it_is_by_find_conflict():
    model = clashing()
    model.add(stuck := Stuck(model.variables))
    conflict = model.find_conflict()
    stuck.released.set()
    assert (conflict.status, conflict.stopped_by) == ("unknown", "interrupt")


@pytest.mark.parametrize("step", ["run", "finish", "close"])
def test_a_search_that_is_left_behind_gives_its_best_solution_and_bound(step, monkeypatch):
    model, released, seen, method = endless(), threading.Event(), [], getattr(Session, step)

    def lingering(session):
        answer = method(session)
        assert released.wait(60)
        return answer

    monkeypatch.setattr(Session, step, lingering)
    result = model.solve(
        on_solution=lambda one: seen.append(one.cost),
        on_progress=lambda now: now.nodes and seen and signal.raise_signal(signal.SIGINT),
    )
    released.set()
    assert (result.status, result.cost) == ("feasible", model.cost(result))
    assert result.lower_bound < result.cost <= seen[-1]


def test_a_worker_that_is_left_behind_loses_no_solution_nor_the_checkpoint(monkeypatch, tmp_path):
    model, released, best = endless(), threading.Event(), []

    def lingering(session, part, seconds, backtracks, explore=Session.explore):
        children = explore(session, part, seconds, backtracks)
        if session.snapshot().best is not None:
            best.append(tuple(session.snapshot().best))
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            assert released.wait(60)
        return children

    monkeypatch.setattr(Session, "explore", lingering)
    result = model.solve(checkpoint="search.json")
    saved = (tmp_path / "search.json").read_text()
    released.set()
    assert (result.status, result.stopped_by, result.solution) == ("feasible", "interrupt", best[0])
    assert str(list(best[0])) in saved


def test_ctrl_c_during_the_last_audit_does_not_start_it_again(monkeypatch):
    audits, audit = [], report.audit

    def pressing(model, positions):
        audits.append(positions)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return audit(model, positions)

    model = mixed()
    optimum = model.solve().cost
    monkeypatch.setattr(report, "audit", pressing)
    result = model.solve()
    assert (result.status, result.cost, result.stopped_by, len(audits)) == (
        "optimal",
        optimum,
        "interrupt",
        1,
    )


def test_the_time_of_a_slow_audit_is_taken_from_the_limit(monkeypatch):
    monkeypatch.setattr(report, "_SLOW_PLAN", 0)
    monkeypatch.setattr(report, "audit_seconds", lambda _: 10**6)
    model = endless()
    start = [0] * len(model.variables)
    result = model.solve(time_limit=10**6, initial_solution=start)
    assert result.stopped_by == "time" and result.cost <= model.cost(start)


def test_a_wrong_start_is_refused_even_if_the_limit_comes_at_once():
    for wrong in ({"initial_solution": {"x0": 7}}, {"fixed": {"y": 0}}):
        with pytest.raises(tb2lp.ModelError):
            mixed().solve(time_limit=0, **wrong)


def test_existential_supports_of_a_wide_scope_end_at_a_stop():
    model = tb2lp.Model()
    x = model.add_variables("x", 1_000, range(2))
    model.add(tb2lp.SoftAmong(x, [0], 3, 5))
    for step in (1, 50):
        with misbehaving(stop_at=step):
            result = model.solve(consistency="edgac", initial_solution=[1] * len(x))
        assert (result.status, result.cost, result.lower_bound) == ("feasible", 3, 0)


def test_many_new_objects_skip_the_young_generations():
    with collector_paused():
        made = [[] for _ in range(300_000)]
    assert gc.get_count()[0] < 1_000 and gc.isenabled()
    assert any(one is made[-1] for one in gc.get_objects(2))


def test_the_benchmark_prints_a_row_for_each_way_asked_for(capsys):
    usual = signal.getsignal(signal.SIGALRM)
    try:
        benchmark.main(["talks", "--scale=0.01", "--limits", "0", "--moments"])
    finally:
        signal.signal(signal.SIGALRM, usual)
    rows = [line.split(" | ") for line in capsys.readouterr().out.splitlines()[2:]]
    assert [row[1] for row in rows] == ["solve", "find_conflict"]
