"""The command `tb2lp`, which stands in for `toulbar2`."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from tb2lp._version import __version__
from tb2lp.cli.arguments import names_flatzinc, parse
from tb2lp.cli.console import warn
from tb2lp.cli.problem import spare_address_space
from tb2lp.cli.request import Request
from tb2lp.cli.termination import Abandoned, terminating_gently
from tb2lp.errors import Error, SolverError
from tb2lp.execution.errand import Errand, has_stragglers, run_through_ctrl_c
from tb2lp.execution.threads import preload
from tb2lp.result import Result

__all__ = ["main"]

_FAILED = 1
_BAD_INPUT = 2
_INTERRUPTED = 130
_PIPE_CLOSED = 141
_TERMINATED = 143


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on `argv`, by default the process's arguments, and return its exit status.

    Without `argv` the process is the command, and ends here if work that was left behind would delay that.
    """
    spare_address_space()
    with terminating_gently() as terminated:
        status = _status(sys.argv[1:] if argv is None else argv)
    status = _TERMINATED if status == _INTERRUPTED and terminated.is_set() else status
    if argv is None and has_stragglers():
        os._exit(status)  # Each line has been flushed.
    _drop_unwritten()
    return status


def _drop_unwritten() -> None:
    """Python flushes its streams again on exit, and would complain of what it still cannot write."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _status(argv: Sequence[str]) -> int:
    try:
        return _run(argv)
    except (KeyboardInterrupt, Abandoned):
        return _INTERRUPTED
    except BrokenPipeError:
        return _PIPE_CLOSED
    except (SolverError, MemoryError) as error:
        warn(f"tb2lp: {str(error).replace('std::bad_alloc', '') or 'out of memory'}")
        return _FAILED
    except Error as error:
        warn(str(error) if getattr(error, "path", None) else f"tb2lp: {error}")
        return _BAD_INPUT
    except OSError as error:
        warn(f"{error.filename or 'tb2lp'}: {error.strerror or error}")
        return _BAD_INPUT


def _run(argv: Sequence[str]) -> int:
    if names_flatzinc(argv):
        from tb2lp.minizinc.command import run_flatzinc

        run_flatzinc(argv)
        return 0
    request = parse(argv)
    if request.answer == "help":
        from tb2lp.cli.manual import help_text

        print(help_text(), flush=True)
    elif request.answer == "version":
        print(f"tb2lp {__version__}", flush=True)
    elif request.answer == "install-minizinc":
        from tb2lp.minizinc.registration import register

        print(f"Wrote {register()}\nNow run: minizinc --solver tb2lp MODEL.mzn DATA.dzn", flush=True)
    else:
        return _carry_out(request)
    return 0


def _carry_out(request: Request) -> int:
    def make() -> Errand[Result]:
        preload("tb2lp.cli.run")
        from tb2lp.cli.run import Command

        return Command(request)

    return _INTERRUPTED if run_through_ctrl_c(make).stopped_by == "interrupt" else 0
