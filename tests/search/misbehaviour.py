"""Makes the LP solver give wrong answers."""

from contextlib import contextmanager
from unittest import mock

from tb2lp._loader import core
from tb2lp.search import session

FAULTS = [name for name in core.Fault.__members__ if name != "none"]


@contextmanager
def misbehaving(fault, period, eager=False, stop_at=-1):
    """Spoil one LP answer in `period`, in every solve that starts meanwhile.

    With `eager`, the primal searches interrupt the exact one at every chance, however small the model.
    A stop lands at the counted step `stop_at`. It yields the list of the solves' contexts.
    """
    make_context, contexts = session.make_context, []

    def make_faulty_context(options):
        context = make_context(options)
        context.fault, context.fault_period = core.Fault.__members__[fault], period
        context.eager, context.steps_to_stop = eager, stop_at
        contexts.append(context)
        return context

    with mock.patch.object(session, "make_context", make_faulty_context):
        yield contexts
