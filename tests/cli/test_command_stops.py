"""The command keeps its limit while it reads, and its best solution when a write fails."""

import errno
import json
import os
import re
import shutil
import signal
import subprocess
import threading
from pathlib import Path

import pytest

import tb2lp
from tb2lp.cli import run, transcript
from tb2lp.formats import text
from tb2lp.toulbar2.direct import DirectSearch
from tests.cli.problems import (
    CLAUSES_WCNF,
    GAINS_CFN,
    costs,
    network,
    save,
    write_hard_clauses,
    write_hard_problem,
)
from tests.cli.test_command_process import COMMAND, PIPES, start

RESCUE = r"the best solution costs (\S+), and has the value indices ([\d ]+)"


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def easy():
    model = network(1, functions=True)
    model.write("easy.wcsp")
    return model


def assert_rescued(model, err):
    cost, values = re.search(RESCUE, err).groups()
    assert int(cost) == model.cost_at([*map(int, values.split())]) == min(costs(model).values())


@pytest.mark.parametrize("flags", [["--stdin=wcsp"], ["--stdin=wcnf"], ["--stdin=cfn", "--conflict"]])
def test_the_limit_ends_the_wait_for_a_file(flags):
    words = [*COMMAND, *flags, "--json", "-timer=0.1"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, **PIPES) as process:
        assert (process.wait(60), process.stderr.read()) == (0, "")
        assert json.loads(process.stdout.read())["status"] == "unknown"


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("kind", ["cfn", "uai"])
def test_so_does_a_signal(kind, sent, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    with start(f"--stdin={kind}", "-w", stdin=subprocess.PIPE) as process:
        next(line for line in process.stdout if line.startswith("loading"))
        process.send_signal(sent)
        assert (process.wait(60), process.stderr.read()) == (128 + sent, "")
        assert re.fullmatch(r"No solution found .*\nend\.\n", process.stdout.read())
    assert (Path("sol").read_text(), list(scratch.iterdir())) == ("", [])


@pytest.mark.parametrize("name", ["p.cfn", "p.wcnf"])
def test_no_more_of_a_file_is_read_once_the_limit_has_passed(name, command, monkeypatch):
    looks, check = [], text.check_stop
    monkeypatch.setattr(text, "CHUNK", 4)
    monkeypatch.setattr(text, "check_stop", lambda: looks.append(None) or check())
    monkeypatch.setattr(run.Command, "is_stopping", lambda self: len(looks) >= 3 and not self.stop("time"))
    outcome = command(save(name, GAINS_CFN if name == "p.cfn" else CLAUSES_WCNF), "-z=copy.wcsp")
    assert (outcome.status, len(looks), Path("copy.wcsp").exists()) == (0, 3, False)
    assert "Time limit expired" in outcome.out and "copy.wcsp is not saved" in outcome.err


def test_a_first_solution_survives_a_limit_that_comes_at_once(easy, command, monkeypatch):
    monkeypatch.setattr(run, "GRACE", 60)
    monkeypatch.setattr("tb2lp.execution.errand.GRACE", 60)
    positions, cost = next(iter(costs(easy).items()))
    answer = command(
        "easy.wcsp", save("first.sol", " ".join(map(str, positions))), "-timer=1e-9", "--json"
    ).json
    assert (answer["status"], answer["cost"]) == ("feasible", cost)


def test_ctrl_c_does_not_cut_the_report_short(easy, command, monkeypatch):
    end = transcript.Transcript.end
    monkeypatch.setattr(
        transcript.Transcript, "end", lambda *given: os.kill(os.getpid(), signal.SIGINT) or end(*given)
    )
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        outcome = command("easy.wcsp")
    finally:
        signal.signal(signal.SIGINT, usual)
    assert (outcome.status, outcome.lines[-1]) == (130, "end.")
    assert outcome.line("Optimum").split()[1] == str(min(costs(easy).values()))


def test_a_second_signal_gives_up_on_a_report_that_nobody_reads(easy, command, monkeypatch):
    released = threading.Event()

    def blocked(*_):
        for _ in range(2):
            os.kill(os.getpid(), signal.SIGTERM)
            released.wait(1.1)  # Two within a second count as one.
        assert released.wait(60)
        raise OSError

    monkeypatch.setattr(run, "_SECONDS_TO_INSIST", 0)
    monkeypatch.setattr(transcript.Transcript, "end", blocked)
    outcome = command("easy.wcsp")
    released.set()
    assert (outcome.status, "end." in outcome.lines) == (143, False)


@pytest.mark.parametrize("flags", [["-w=out/best"], ["-w=out/all", "-a"]])
def test_a_solution_whose_folder_has_vanished_goes_to_standard_error(flags, easy, command, monkeypatch):
    Path("out").mkdir()
    monkeypatch.setattr(
        transcript.Transcript, "solution", lambda *_: shutil.rmtree("out", ignore_errors=True)
    )
    outcome = command("easy.wcsp", *flags)
    assert (outcome.status, outcome.lines[-1]) == (2, "end.")
    assert re.search("out/.*: cannot be written: No such file", outcome.err)
    assert_rescued(easy, outcome.err)


@pytest.mark.parametrize("flags", [[], ["-a"]])
def test_so_does_one_whose_disk_is_full(flags, easy, command):
    outcome = command("easy.wcsp", "-w=/dev/full", *flags)
    assert (outcome.status, "/dev/full: cannot be written: No space" in outcome.err) == (2, True)
    assert_rescued(easy, outcome.err)


def test_and_one_of_toulbar2_alone(command):
    outcome = command(save("p.wcnf", CLAUSES_WCNF), "-w=/dev/full")
    assert (outcome.status, re.search(RESCUE, outcome.err).groups()) == (2, ("4", "0 0"))


def test_also_if_its_temporary_folder_vanishes(command, monkeypatch):
    def take(search, line, take=DirectSearch._take):
        if line.startswith("New solution"):
            shutil.rmtree(search._folder, ignore_errors=True)
            search.stop("time")
        return take(search, line)

    monkeypatch.setattr(DirectSearch, "_take", take)
    outcome = command(write_hard_clauses("h.cnf"), "-w")
    cost, values = re.search(RESCUE, outcome.err).groups()
    assert (outcome.status, len(values.split())) == (2, 300)
    assert outcome.line("Primal bound").split()[2] == cost


def test_a_write_that_fails_in_mid_search_is_tried_again(command, monkeypatch):
    syncs = []

    def sync(_):
        syncs.append(None)
        if len(syncs) == 1:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        if len(syncs) == 2:
            os.kill(os.getpid(), signal.SIGTERM)

    name = write_hard_problem("h.wcsp")
    monkeypatch.setattr(os, "fsync", sync)
    outcome = command(name, "-w")
    assert (outcome.status, outcome.err) == (143, "sol: cannot be written for now: No space left on device\n")
    cost = tb2lp.read(name).cost_at([*map(int, Path("sol").read_text().split())])
    assert outcome.line("Primal bound").split()[2] == str(cost)


def test_a_checkpoint_and_a_plot_that_fail_leave_the_verdict_and_the_solution(easy, command, monkeypatch):
    pytest.importorskip("matplotlib")
    Path("out").mkdir()
    monkeypatch.setattr(
        transcript.Transcript, "solution", lambda *_: shutil.rmtree("out", ignore_errors=True)
    )
    outcome = command("easy.wcsp", "--checkpoint=out/search.json", "--plot=out/course.png", "-w")
    assert outcome.status == 2 and outcome.line("Optimum")
    assert re.fullmatch("out/search.json: cannot be.*\nout/course.png: cannot be.*\n", outcome.err)
    assert easy.cost_at([*map(int, Path("sol").read_text().split())]) == min(costs(easy).values())


@pytest.mark.parametrize("flags", ["", "--json"])
def test_a_full_standard_output_sends_the_solution_to_standard_error(flags, easy):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*COMMAND, "easy.wcsp", *flags.split()], **(PIPES | {"stdout": full}))
    assert (done.returncode, done.stderr.splitlines()[-1][:27]) == (2, "<stdout>: cannot be written")
    assert_rescued(easy, done.stderr)


@pytest.mark.parametrize(("closing", "status"), [("pipe", 141), ("descriptor", 0)])
def test_a_search_with_a_file_to_write_outlives_its_standard_output(closing, status, easy):
    reader, writer = os.pipe()
    os.close(reader)
    close = (lambda: os.close(1)) if closing == "descriptor" else None
    done = subprocess.run([*COMMAND, "easy.wcsp", "-w"], preexec_fn=close, **(PIPES | {"stdout": writer}))
    os.close(writer)
    assert (done.returncode, done.stderr) == (status, "")
    assert easy.cost_at([*map(int, Path("sol").read_text().split())]) == min(costs(easy).values())
