"""Models for the tests of the search, and stock networks to attach functions to."""

from contextlib import contextmanager

import pytoulbar2

from benchmarks.families import build
from tests.cli.problems import network

CONSISTENCIES = ("auto", "gac", "fdgac", "edgac")
LEVELS = CONSISTENCIES[1:]


def easy(seed=0):
    """Return six variables under tables and two overlapping functions."""
    return network(seed, functions=True)


def endless():
    """Return a model whose first solution comes at once, and whose proof would take hours."""
    return network(0, functions=True, variables=60, values=4, density=0.5)


def branching(seed=0):
    """Return a model that one LP holds whole, and that needs a search."""
    return build("workload 14", seed)


@contextmanager
def stock_network(domains, **keywords):
    """Yield a `CFN` with the variables x0, x1, ..., and leave Toulbar2's trail empty."""
    cfn = pytoulbar2.CFN(**keywords)
    for index, domain in enumerate(domains):
        cfn.AddVariable(f"x{index}", list(domain))
    try:
        yield cfn
    finally:
        cfn.Restore(0)
        pytoulbar2.pytb2.init()  # A new CFN would keep some of this one's options.
