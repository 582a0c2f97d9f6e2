"""Runs a call in a fork, since stock Toulbar2 prints, keeps state between models, and may crash."""

import os
import pickle
import signal

PATIENCE = 10


def isolated(call, *arguments):
    """Return what `call` returns, or else a `ChildProcessError` that says why it did not."""
    reader, writer = os.pipe()
    if (child := os.fork()) == 0:
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(PATIENCE)
            silence = os.open(os.devnull, os.O_WRONLY)
            os.dup2(silence, 1)
            os.dup2(silence, 2)
            try:
                answer = call(*arguments)
            except Exception as error:
                answer = ChildProcessError(repr(error))
            with os.fdopen(writer, "wb") as stream:
                pickle.dump(answer, stream)
        finally:
            os._exit(0)
    os.close(writer)
    with os.fdopen(reader, "rb") as stream:
        answer = stream.read()
    status = os.waitpid(child, 0)[1]
    return (
        pickle.loads(answer)
        if answer
        else ChildProcessError(f"exit status {os.waitstatus_to_exitcode(status)}")
    )
