"""Models and patches that make a search split, so that no test needs an instance to be slow."""

import dataclasses
import itertools
import math
import random
import subprocess
import sys
import time
from pathlib import Path

import tb2lp
from tb2lp.search.parallel import channels, coordinator
from tests.functions.oracles import tuples_of

ROOT = Path(__file__).parents[2]


def slice_finely(patch=setattr):
    for name in ("SOLO_SECONDS", "SHORT_SLICE", "LONG_SLICE", "SLICE_PER_WORKER"):
        patch(coordinator, name, 0)


def step_aside(patch=setattr, until=()):
    """Have the worker in this process return its subproblems untouched, while the list `until` is empty."""
    submit = channels.ThreadChannel.submit

    def decline(channel, task):
        if until:
            return submit(channel, task)
        time.sleep(0.002)
        return submit(channel, dataclasses.replace(task, subproblems=()))

    patch(channels.ThreadChannel, "submit", decline)


def tangle(seed=0, size=6, values=4, unit=1, **settings):
    """Return a clique of random tables with two functions. It has weak bounds, and so needs many nodes."""
    rng = random.Random(seed)
    model = tb2lp.Model(**settings)
    x = model.add_variables("x", size, range(values))
    for pair in itertools.combinations(x, 2):
        model.add_table(pair, [unit * int(rng.random() * 12 - 2) for _ in range(values**2)])
    model.add(
        tb2lp.SoftAllDifferent(x[:4], weight=2, name="apart"), tb2lp.SoftAmong(x[1:], [0, 1], 2, 3, weight=3)
    )
    return model


WEAK = {"tables": "none", "disable": ["cuts"], "toulbar2": {"LcLevel": 1}}
"""Options under which even a small tangle has a search tree, which no worker closes at its root."""


def endless():
    """Return a model that no search of this century closes."""
    return tangle(size=40, values=6)


def all_costs(model):
    """Return the cost of each allowed tuple."""
    costs = {values: model.cost(values) for values in tuples_of(model.variables)}
    return {values: cost for values, cost in costs.items() if not math.isinf(cost)}


def start_script(folder, text):
    """Run `text` as a script without a `__main__` guard, in a process group of its own."""
    script = folder / "script.py"
    script.write_text(f"import sys\nsys.path.insert(0, {str(ROOT)!r})\n{text}")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, script], cwd=folder, text=True, process_group=0, **pipes)


def children(pid):
    tasks = Path(f"/proc/{pid}/task").iterdir()
    return {int(child) for task in tasks for child in _read(task / "children").split()}


def is_running(pid):
    return _read(Path(f"/proc/{pid}/stat")).rpartition(")")[2].split()[:1] not in ([], ["Z"])


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def _read(path):
    try:
        return path.read_text()
    except OSError:
        return ""
