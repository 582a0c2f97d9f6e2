"""A real scheduler and real worker processes, on the loopback interface."""

import os
import signal
import time
import warnings

import pytest

import tb2lp
from tb2lp.search.parallel import dask_workers
from tb2lp.search.parallel.subproblems import Masks
from tests.functions.oracles import enumerated_optimum
from tests.parallel.rig import WEAK, all_costs, step_aside, tangle, wait_for

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

from tb2lp.search.parallel.cluster import ClusterChannel  # noqa: E402


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with (
        dask.config.set({"temporary-directory": str(tmp_path_factory.mktemp("dask"))}),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=2,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=50,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def before_each_task(monkeypatch, action):
    submit = ClusterChannel.submit

    def watched(channel, task):
        action(channel, task)
        return submit(channel, task)

    monkeypatch.setattr(ClusterChannel, "submit", watched)


def test_cluster_proves_the_optimum_and_frees_its_sessions(client, delegating, monkeypatch):
    def count():
        return sum(client.run(lambda: len(dask_workers._workers)).values())

    during, model = [], tangle(size=5)
    before_each_task(monkeypatch, lambda _, task: task.subproblems and not during and during.append(count()))
    result = model.solve(client=client, **WEAK)
    assert (result.status, result.cost) == ("optimal", enumerated_optimum(model))
    assert during[0] > 0
    wait_for(lambda: count() == 0)
    wait_for(lambda: not client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)))


@pytest.mark.parametrize("listing", [False, True])
def test_parts_that_wait_behind_someone_elses_task_are_taken_back(client, delegating, monkeypatch, listing):
    model, gate, others = tangle(size=5), distributed.Event(f"gate{listing}", client), []

    def occupy(channel, task):
        if task.subproblems and not others:
            others.extend(
                client.map(lambda _: gate.wait(), range(2), workers=[channel.address], pure=False, priority=9)
            )
            time.sleep(0.5)

    before_each_task(monkeypatch, occupy)
    costs = sorted(all_costs(model).values())
    options = {"all_solutions": True, "upper_bound": costs[20]} if listing else {}
    try:
        result = model.solve(client=client, time_limit=60, **WEAK, **options)
    finally:
        gate.set()
    assert others
    assert (result.status, result.cost, result.stopped_by) == ("optimal", costs[0], None)
    assert not listing or result.solution_count == costs.index(costs[20])


def test_a_closed_client_is_refused(client):
    with distributed.Client(client.scheduler.address, set_as_default=False) as closed:
        pass
    with pytest.raises(tb2lp.OptionError, match="connected"):
        tangle(size=5).solve(client=closed)


def test_a_large_model_is_sent_without_a_warning(client, delegating):
    model = tangle(size=5)
    optimum = enumerated_optimum(model)
    model.name = "large" * 3_000_000
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        assert model.solve(client=client, **WEAK).cost == optimum
    assert not [one for one in caught if one.category is UserWarning]


def test_worker_killed_in_mid_search_with_the_only_optimum_does_not_lose_it(client, delegating, monkeypatch):
    model, killed = tangle(size=5), []
    costs, masks = all_costs(model), Masks(model.variables)
    (best,) = (values for values, cost in costs.items() if cost == min(costs.values()))

    def kill(channel, task):
        pieces = [
            masks.unpack(subproblem.mask) for subproblem in task.subproblems if subproblem.mask != masks.whole
        ]
        if not killed and any(all(map(list.__contains__, domains, best)) for domains in pieces):
            killed.append(channel.address)
            os.kill(client.run(os.getpid, workers=killed)[channel.address], signal.SIGKILL)

    before_each_task(monkeypatch, kill)
    result = model.solve(client=client, **WEAK)
    assert (result.status, result.solution) == ("optimal", best)
    assert killed[0] not in client.nthreads()


def test_search_goes_on_without_its_client(client, fine, monkeypatch):
    own, closed = distributed.Client(client.scheduler.address, set_as_default=False), []
    before_each_task(monkeypatch, lambda *_: closed.append(own.close()))
    step_aside(monkeypatch.setattr, until=closed)
    model = tangle(size=5)
    result = model.solve(client=own, **WEAK)
    assert closed and (result.status, result.cost) == ("optimal", enumerated_optimum(model))
