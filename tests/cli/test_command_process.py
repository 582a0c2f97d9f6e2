"""The command as a real process: signals, pipes and terminals."""

import os
import pty
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import tb2lp
from tests.cli.problems import write_hard_clauses, write_hard_problem

COMMAND = [sys.executable, "-m", "tb2lp"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
LIVE_LINE = rb"\r\x1b\[K[\d.]+ s \| cost \d+ \| bound \d+ \| gap [\d.]+% \| [\d,]+ nodes"


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def start(*argv, **streams):
    """Start the command as a shell starts a job, whatever the test runner does with SIGINT."""
    return subprocess.Popen(
        [*COMMAND, *argv, "-timer=60"],
        process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **(PIPES | streams),
    )


@pytest.mark.parametrize(("write", "name"), [(write_hard_problem, "h.wcsp"), (write_hard_clauses, "h.cnf")])
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_the_best_solution_and_shows_in_the_exit_status(write, name, sent):
    with start(write(name), "-w") as process:
        next(line for line in process.stdout if line.startswith("New solution"))
        os.killpg(process.pid, sent)
        out, err = process.stdout.read(), process.stderr.read()
    assert (process.returncode, err) == (128 + sent, "")
    cost = int(re.search(r"^Primal bound: (\d+) ", out, re.MULTILINE)[1])
    values = list(map(int, Path("sol").read_text().split()))
    if name == "h.wcsp":
        assert tb2lp.read(name).cost(values) == cost
    else:
        clauses = [list(map(int, line.split()[:-1])) for line in Path(name).read_text().splitlines()[1:]]
        assert sum(all(values[abs(v) - 1] != (v > 0) for v in clause) for clause in clauses) == cost


def test_sigterm_ends_a_search_with_workers_in_good_order():
    with start(write_hard_problem("h.wcsp"), "-w", "--workers=2") as process:
        next(line for line in process.stdout if line.startswith("Optimality gap"))
        process.terminate()
        os.killpg(process.pid, signal.SIGTERM)  # As `timeout` does.
        out = process.stdout.read()
    assert (process.returncode, out.splitlines()[-1]) == (143, "end.")
    cost = int(re.search(r"^Primal bound: (\d+) ", out, re.MULTILINE)[1])
    assert tb2lp.read("h.wcsp").cost(list(map(int, Path("sol").read_text().split()))) == cost


def test_a_closed_pipe_ends_the_search_quietly():
    with start(write_hard_problem("h.wcsp"), "-a", "-s") as process:
        next(line for line in process.stdout if " solution(" in line)
        process.stdout.close()
        assert process.stderr.read() == ""
    assert process.returncode == 141


def test_a_terminal_gets_a_live_line_that_is_erased_before_the_verdict(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = pty.openpty()
    with start(write_hard_problem("h.wcsp"), stdout=terminal) as process:
        os.close(terminal)  # So that reading fails, not hangs, if the command dies.
        shown = b""
        while not re.search(LIVE_LINE, shown):
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        while b"end." not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    visible = [line.rpartition(b"\r\x1b[K")[2] for line in shown.split(b"\r\n")]
    assert not any(b" | " in line for line in visible)


def test_start_up_loads_no_optional_package():
    code = "import sys, tb2lp.cli.run, tb2lp.cli.conjoined; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], check=True, **PIPES).stdout.split()
    assert not {"matplotlib", "distributed", "scipy"} & set(loaded)
