from benchmarks import scaling
from benchmarks.scaling import Step, Trace
from tests.functions.oracles import enumerated_optimum
from tests.parallel.rig import tangle


def test_replay_waits_for_parents_and_for_free_workers():
    steps = [Step(-1, 0, 1), Step(0, 1, 4), Step(0, 2, 2), Step(0, 3, 2), Step(2, 3, 1)]
    trace = Trace(10, 0, steps)
    assert [scaling.replay(trace, workers, 0) for workers in (1, 2, 64)] == [20, 16, 15]
    assert scaling.replay(trace, 64, 2) == 20


def test_recorded_search_proves_the_optimum_with_each_part_after_its_parent():
    model = tangle(size=6)
    model.functions.clear()
    trace = scaling.record(model, 0, 100)
    assert trace.cost == enumerated_optimum(model) and len(trace.steps) > 1
    assert all(step.parent < number for number, step in enumerate(trace.steps))


def test_command_reports_and_then_resumes_without_running(tmp_path, capsys):
    arguments = ["cars 8 #1", "--least", "0", "--out", str(tmp_path)]
    assert scaling.main(arguments) == 0
    first = capsys.readouterr()
    assert scaling.main(arguments) == 0
    assert "| cars 8 #1 |" in first.out and "workers=2" in first.err
    assert capsys.readouterr() == (first.out, "")
