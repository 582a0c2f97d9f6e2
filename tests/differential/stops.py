"""Lands a stop at the counted steps of a search, where a time limit could land only by a race."""

import itertools
from contextlib import contextmanager
from random import Random
from unittest import mock

from tb2lp.toulbar2.session import Session
from tests.differential.cases import draw
from tests.differential.verdict import judge
from tests.search.misbehaviour import misbehaving

MANY = 1 << 60


@contextmanager
def _stopping_while_posting(step):
    """Yield a counter of the steps before the search, at one of which the session is stopped."""
    check, steps = Session.check_stop, itertools.count()

    def counting(session):
        if next(steps) == step:
            session.stop()
        check(session)

    with mock.patch.object(Session, "check_stop", counting):
        yield steps


def solve(case, posting_step=-1, search_step=MANY):
    """Return the outcome, and the numbers of steps taken while posting and while searching."""
    with (
        misbehaving(*case.fault or (), stop_at=search_step) as counters,
        _stopping_while_posting(posting_step) as steps,
    ):
        try:
            outcome = case.model.solve(**case.options)
        except Exception as error:
            outcome = error
    return outcome, next(steps), counters[0]()


def complaints(case, truth, most):
    """Yield the verdict of a stop at each step, or at `most` of them; None is a right answer."""
    _, posting, searching = solve(case)
    places = [*((at, MANY) for at in range(posting)), *((-1, at) for at in range(searching))]
    for place in Random(0).sample(places, min(most, len(places))):
        complaint = judge(case, truth, solve(case, *place)[0], stopped=True)
        yield complaint and f"a stop at {place}: {complaint}"


def examine(seed, tally, most=60):
    """Return what is wrong with the model of `seed`, or None."""
    truth, cases = draw(seed)
    verdicts = list(complaints(cases[0], truth, most))
    tally["stops"] += len(verdicts)
    return next(filter(None, verdicts), None)
