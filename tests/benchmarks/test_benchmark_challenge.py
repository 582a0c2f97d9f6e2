import json
import shutil

import pytest

from benchmarks import challenge
from benchmarks.runner import Runner
from benchmarks.runs import Results

pytestmark = pytest.mark.skipif(shutil.which("minizinc") is None, reason="MiniZinc is not installed")


@pytest.fixture
def perform(tmp_path):
    (folder := tmp_path / "2000" / "pair").mkdir(parents=True)
    (folder / "pair.mzn").write_text(
        "int: n; var 1..n: x; var 1..n: y; constraint x < y; solve maximize x + y;"
    )
    for n in (3, 40, 500):
        (folder / f"n{n}.dzn").write_text(f"n = {n};")
    runner = Runner(Results(tmp_path / "runs.jsonl"))
    return lambda *solvers: challenge.perform(runner, tmp_path, ["2000/pair"], solvers, 60, 1)


def test_the_smallest_and_the_largest_instance_are_run_and_a_maximum_is_negated(perform):
    runs = perform("tb2lp", "gecode", "highs")
    assert {(run.member, run.status, run.cost) for run in runs} == {
        ("2000/pair n3", "optimal", -5),
        ("2000/pair n500", "optimal", -999),
    }
    assert "as good as gecode on 2 of 2" in challenge.report(runs)


def test_a_solution_that_minizinc_does_not_accept_is_an_error(perform, tmp_path):
    (liar := tmp_path / "liar.sh").write_text("#!/bin/sh\nprintf 'x = 2;\\ny = 2;\\n----------\\n'\n")
    liar.chmod(0o755)
    fields = {"id": "a.liar", "name": "liar", "version": "1", "executable": str(liar), "stdFlags": ["-r"]}
    (configuration := tmp_path / "liar.msc").write_text(json.dumps(fields))
    assert {run.note for run in perform(str(configuration))} == {
        "MiniZinc does not accept its solution as data"
    }
