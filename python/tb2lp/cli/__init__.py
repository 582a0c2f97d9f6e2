"""The command `tb2lp`, which stands in for `toulbar2`."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence

from tb2lp._version import __version__
from tb2lp.cli.arguments import names_flatzinc, parse
from tb2lp.cli.console import warn
from tb2lp.cli.termination import terminating_gently
from tb2lp.errors import Error, SolverError

__all__ = ["main"]

_FAILED = 1
_BAD_INPUT = 2
_INTERRUPTED = 130
_PIPE_CLOSED = 141
_TERMINATED = 143


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on `argv`, by default the process's arguments, and return its exit status."""
    with terminating_gently() as terminated:
        status = _status(sys.argv[1:] if argv is None else argv)
    return _TERMINATED if status == _INTERRUPTED and terminated.is_set() else status


def _status(argv: Sequence[str]) -> int:
    try:
        return _run(argv)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output again on exit, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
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
        from tb2lp.cli.run import run

        if run(request).stopped_by == "interrupt":
            return _INTERRUPTED
    return 0
