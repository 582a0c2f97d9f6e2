"""A large file is read in short steps, between which the time limit is looked at, and in linear work."""

import itertools
import json
import os
import signal
import subprocess
import sys
import time

import pytest

from tb2lp.minizinc.reader import parse
from tb2lp.util.stopping import heeding


def rows(size):
    declared = "".join(f"var 0..9: x{at};\n" for at in range(size))
    rules = "".join(f"constraint int_lin_le([1, 2], [x{at - 1}, x{at}], 9);\n" for at in range(1, size))
    return f"{declared}{rules}solve satisfy;\n"


def one_line(size):
    return f"array [1..{9 * size}] of int: a = {[*range(9 * size)]}; var int: x; solve minimize x;"


def floats(size):
    declared = "".join(
        f"var 0..9: x{at}; var float: f{at}; constraint int2float(x{at}, f{at});\n" for at in range(size)
    )
    names = ", ".join(f"f{at}" for at in range(size))
    return (
        f"{declared}constraint float_lin_le({[at / 8 for at in range(size)]}, [{names}], 9.5); solve satisfy;"
    )


def as_json(size):
    variables = {f"x{at}": {"type": "int", "domain": [[0, 9]]} for at in range(size)}
    rules = [{"id": "int_le", "args": list(pair)} for pair in itertools.pairwise(variables)]
    return json.dumps({"variables": variables, "constraints": rules, "solve": {"method": "satisfy"}})


def calls_between_looks(text):
    counts = [0]

    def count(*_):
        counts[-1] += 1

    sys.setprofile(count)
    try:
        with heeding(lambda: counts.append(0)):
            parse([text.encode()])
    finally:
        sys.setprofile(None)
    return counts


@pytest.mark.parametrize("write", [rows, one_line, floats, as_json])
def test_ten_times_the_file_takes_ten_times_the_work_in_steps_of_the_same_length(write):
    small, large = (calls_between_looks(write(size)) for size in (600, 6000))
    assert sum(large) < 11 * sum(small)
    assert max(large) < max(2 * max(small), sum(large) / 20)


@pytest.mark.parametrize("write", [rows, one_line, floats, as_json])
def test_the_time_limit_ends_the_reading(flatzinc, monkeypatch, write):
    """Each look at the clock takes a millisecond. The error at the file's end is never reached."""
    ticks = itertools.count()
    monkeypatch.setattr(time, "perf_counter", lambda: next(ticks) / 1000)
    outcome = flatzinc(f"{write(6000)} ?", "-t", 20)
    assert (outcome.status, outcome.out, outcome.err) == (0, "=====UNKNOWN=====\n", "")
    assert next(ticks) < 30


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_reading(number, tmp_path):
    os.mkfifo(pipe := tmp_path / "endless.fzn")
    words = [sys.executable, "-m", "tb2lp", pipe]
    with (
        subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child,
        pipe.open("w"),
    ):
        child.send_signal(number)
        assert (*child.communicate(), child.returncode) == ("=====UNKNOWN=====\n", "", 0)
