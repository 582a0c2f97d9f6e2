"""What only a test build of the core offers: wrong LP answers, stops at counted steps, and probes."""

from contextlib import contextmanager
from unittest import mock

import pytest

from tb2lp._loader import core

FAULTS = ["error", "stall", "duals", "objective", "infeasible", "primal"]
IS_TEST_BUILD = hasattr(core, "testing")


def probes():
    """Return the core's module for tests, or skip the test."""
    if not IS_TEST_BUILD:
        pytest.skip("the core was built without TB2LP_TESTING")
    return core.testing


@contextmanager
def misbehaving(fault=None, period=1, stop_at=None):
    """Spoil one LP answer in `period`, and stop at a counted step, in every solve that starts meanwhile.

    With `stop_at`, it yields for each solve a function that returns the steps taken.
    """
    make_context, steps = core.Context, []
    testing = probes() if fault or stop_at is not None else None

    def make_faulty_context():
        context = make_context()
        if fault:
            testing.spoil_answers(context, fault, period)
        if stop_at is not None:
            steps.append(testing.stop_at_step(context, stop_at))
        return context

    with mock.patch.object(core, "Context", make_faulty_context):
        yield steps
