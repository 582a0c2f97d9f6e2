"""Workers in processes of their own."""

import os
import signal
import threading
from dataclasses import dataclass

import pytest

import tb2lp
from tb2lp.search.parallel import channels, coordinator, pool
from tests.functions.oracles import enumerated_optimum
from tests.parallel.rig import (
    WEAK,
    all_costs,
    children,
    endless,
    is_running,
    start_script,
    step_aside,
    tangle,
    wait_for,
)


@dataclass(frozen=True, eq=False)
class Homesick(tb2lp.SoftAllDifferent):
    home: object = None

    def linearize(self, form):
        if self.home != os.getpid():
            raise KeyError("far from home")
        super().linearize(form)


def test_other_processes_prove_the_optimum_and_are_gone_afterwards(delegating, monkeypatch):
    start, started = channels.ProcessChannel.__init__, set()

    def note_start(self, *arguments):
        start(self, *arguments)
        started.add(self.process.pid)

    monkeypatch.setattr(channels.ProcessChannel, "__init__", note_start)
    model = tangle()
    result = model.solve(workers=2, **WEAK)
    assert (result.status, result.cost) == ("optimal", enumerated_optimum(model))
    assert result.stats.nodes > 0 and started and not started & children(os.getpid())


def test_other_processes_enumerate_each_solution_once(delegating):
    model = tangle(size=4, values=3)
    result = model.solve(workers=3, all_solutions=True, **WEAK)
    assert sorted(solution.solution for solution in result.solutions) == sorted(all_costs(model))


def test_workers_share_one_backtrack_limit(delegating):
    result = endless().solve(workers=3, backtrack_limit=100, **WEAK)
    assert result.stopped_by == "backtracks" and 100 < result.stats.backtracks <= 202


def test_parts_of_a_killed_process_are_searched_again(fine, monkeypatch):
    """The victim dies holding the whole problem, so that dropping its subproblem would give "infeasible"."""
    submit, killed = channels.ProcessChannel.submit, []

    def kill(channel, task):
        if task.subproblems:
            killed.append(task)
            channel.process.kill()
        return submit(channel, task)

    step_aside(monkeypatch.setattr, until=killed)
    monkeypatch.setattr(channels.ProcessChannel, "submit", kill)
    model = tangle(size=5)
    assert model.solve(workers=2, **WEAK).cost == enumerated_optimum(model)
    assert len(killed) == 1


def test_a_search_that_ends_early_starts_no_process(monkeypatch):
    monkeypatch.setattr(coordinator, "SOLO_SECONDS", 1000)
    monkeypatch.setattr(channels.subprocess, "Popen", None)
    assert tangle().solve(workers=64).status == "optimal"


def test_failure_in_another_process_reaches_the_caller(delegating):
    model = tangle()
    model.add(Homesick(model.variables, home=os.getpid()))
    with pytest.raises(tb2lp.SolverError, match="far from home"):
        model.solve(workers=2, **WEAK)


def test_model_that_cannot_be_copied_is_refused():
    model = tangle()
    model.add(Homesick(model.variables, home=threading.Lock()))
    with pytest.raises(tb2lp.OptionError, match="cannot be pickled"):
        model.solve(workers=2)


def test_unguarded_script_with_its_own_class_and_a_thread_runs_once_and_silently(tmp_path):
    script = start_script(
        tmp_path,
        """
import threading, time, tb2lp
from tests.parallel.rig import *

class Ends(tb2lp.LinearCostFunction):
    def cost(self, values):
        return 5 * values.count(0)
    def linearize(self, form):
        form.require(form.count(self.scope, [0]) - form.column(upper=6, cost=5), upper=0)

threading.Thread(target=time.sleep, args=[600], daemon=True).start()
slice_finely()
step_aside()
model = tangle(size=5)
model.add(Ends(model.variables))
print(model.solve(workers=2, **WEAK).cost == min(all_costs(model).values()))
""",
    )
    assert script.communicate(timeout=120) == ("True\n", "")


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT], ids=["killed", "interrupted"])
def test_no_worker_outlives_its_parent(tmp_path, ending):
    script = start_script(
        tmp_path,
        """
import signal
from tests.parallel.rig import *
signal.signal(signal.SIGINT, signal.default_int_handler)
step_aside()
def announce(solution):
    open("found", "w").close()
result = endless().solve(workers=2, on_solution=announce, time_limit=200)
print(result.status, result.stopped_by)
""",
    )
    try:
        wait_for((tmp_path / "found").exists)
        wait_for(lambda: children(script.pid))  # The first solution can come before the worker.
        (worker,) = children(script.pid)
        wait_for(lambda: os.getpgid(worker) != script.pid)  # Until then it would share the signal.
    finally:
        os.killpg(script.pid, ending)  # As a terminal sends Ctrl-C.
    output = script.communicate(timeout=120)
    wait_for(lambda: not is_running(worker))
    assert output == ("feasible interrupt\n" if ending == signal.SIGINT else "", "")


def test_a_worker_only_improves_while_the_gap_is_wide(monkeypatch):
    assign, collect, roles, costs = pool.WorkerPool.assign, pool.WorkerPool.collect, {}, set()

    def note_role(self, member, task):
        roles[member] = task.improving
        assert not (task.improving and (task.subproblems or member is self.members[0]))
        assign(self, member, task)

    def note_report(self, seconds):
        answer = collect(self, seconds)
        if answer and answer[1] and roles[answer[0]]:
            costs.update(found.cost for found in answer[1].solutions)
        return answer

    def watch(progress):
        if len(costs) > 1:
            raise KeyboardInterrupt

    monkeypatch.setattr(pool.WorkerPool, "assign", note_role)
    monkeypatch.setattr(pool.WorkerPool, "collect", note_report)
    model = tangle(size=160, values=8)
    result = model.solve(workers=2, on_progress=watch, time_limit=120)
    assert result.stopped_by == "interrupt" and result.cost == model.cost_at(result.solution) <= min(costs)
