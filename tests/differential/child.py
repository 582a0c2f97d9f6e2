"""Solves in a child process, so that a crash, a hang or stray output is a finding and not the end."""

import multiprocessing
import os
import tempfile
from pathlib import Path

from tests.differential.verdict import Complaint
from tests.search.misbehaviour import misbehaving


def _serve(connection, log):
    descriptor = os.open(log, os.O_WRONLY | os.O_APPEND)
    os.dup2(descriptor, 1)
    os.dup2(descriptor, 2)
    connection.send("ready")
    while True:
        model, options, fault = connection.recv()
        try:
            with misbehaving(*fault or ()):
                connection.send(model.solve(**options))
        except Exception as error:
            connection.send(error)


class Child:
    """One process serves case after case, and is replaced when it dies or hangs."""

    def __init__(self, patience):
        self.patience = patience
        self._process = None

    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name, "output")
        return self

    def __exit__(self, *_):
        self.end()
        self._folder.cleanup()

    def solve(self, case):
        """Return the result, the exception that `solve` raised, or a complaint."""
        if self._process is None:
            self._start()
        self._connection.send((case.model, case.options, case.fault))
        if not self._connection.poll(self.patience):
            self.end()
            return Complaint("hang", f"no answer in {self.patience} s")
        try:
            outcome = self._connection.recv()
        except EOFError:
            return Complaint("crash", f"exit status {self.end()} {self._output()}")
        printed = self._output()
        return Complaint("output", printed) if printed else outcome

    def end(self):
        """End the process, and return its exit status."""
        process, self._process = self._process, None
        if process is None:
            return None
        process.kill()
        process.join()
        self._connection.close()
        return process.exitcode

    def _start(self):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload([__name__, "tb2lp.search.sequential"])
        self._log.write_bytes(b"")
        self._connection, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, self._log))
        self._process.start()
        theirs.close()
        self._connection.recv()

    def _output(self):
        if not self._log.stat().st_size:
            return ""
        text = self._log.read_text(errors="replace")
        self._log.write_bytes(b"")
        return text.strip()[:300] or "white space"
