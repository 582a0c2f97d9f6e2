import functools
import itertools
import math

import pytest

import tb2lp
from benchmarks import paper, worker
from benchmarks.command import main
from benchmarks.families import build
from benchmarks.runner import Runner
from benchmarks.runs import Instance, Results
from benchmarks.solvers import SETUPS, installed, judge

WITH_TABLES = ["cars 4 0.5", "exams 5 3 1 2", "fair 2 2"]
BEYOND_STOCK = ["workload 4", "magic 4", "tardiness 3 2 8"]


@functools.cache
def optimum(member):
    model = build(member)
    return min(map(model.cost, itertools.product(*(variable.domain for variable in model.variables))))


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    with Runner(Results(tmp_path_factory.mktemp("runs") / "runs.jsonl")) as runner:
        yield runner


@pytest.mark.parametrize("name", SETUPS)
def test_each_solver_proves_the_optimum_that_enumeration_finds(name, bench):
    if not installed(SETUPS[name]):
        pytest.skip(f"{name} is not installed")
    for member in [*WITH_TABLES, *BEYOND_STOCK, "theorem7 1"]:
        run = bench.run(Instance(member), SETUPS[name], 60)
        if (name == "stock" and member in BEYOND_STOCK) or (
            name == "cpsat-cells" and member not in WITH_TABLES
        ):
            assert run.status == "unsupported", run
        else:
            assert (run.status, run.cost, run.bound) == ("optimal", optimum(member), optimum(member)), run


def test_stock_runs_at_the_level_asked_for(bench):
    gac, _, edgac = (bench.run(Instance("cars 8"), setup, 60) for setup in paper.EXPERIMENTS["IV"].setups[:3])
    assert gac.cost == edgac.cost
    assert gac.backtracks > 2 * edgac.backtracks


def test_a_peer_whose_proof_misses_its_own_solution_is_an_error():
    model = build("magic 4")
    cost = model.cost([0, 0, 0, 0])
    assert judge(model, True, [0, 0, 0, 0], cost + 1e-7)["status"] == "optimal"
    assert judge(model, True, [0, 0, 0, 0], cost - 1)["status"] == "error"
    assert judge(model, False, None, -math.inf) == {"status": "unknown", "bound": None}


def test_an_earlier_peak_of_memory_is_forgotten():
    resting = worker.reset_peak()
    assert len(b"x" * 80_000_000) and worker.peak_megabytes() > resting + 60
    assert worker.reset_peak() < resting + 20


def test_written_files_are_checked_against_their_published_optima(tmp_path):
    for name, published in (("right.cfn", optimum("fair 2 2")), ("wrong.wcsp", 999)):
        assert main(["write", "fair 2 2", str(tmp_path / name)]) == 0
        (tmp_path / name).with_suffix(".ub").write_text(f"{published}\n")
    assert len(tb2lp.read(tmp_path / "right.cfn").variables) == 4
    assert main(["validation", str(tmp_path), "--out", str(tmp_path / "out")]) == 1
    (problem,) = (tmp_path / "out" / "report.md").read_text().partition("## Problems")[2].strip().splitlines()
    assert "wrong.wcsp" in problem and "published 999" in problem
