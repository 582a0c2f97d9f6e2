"""Loads the compiled core, after the two solvers that it links to."""

from __future__ import annotations

import ctypes
from pathlib import Path

import highsbox
from pytoulbar2 import pytb2

from tb2lp.errors import SolverError

PYTOULBAR2_VERSION = "1.4.0.1"


def _refuse(reason: object) -> SolverError:
    from importlib.metadata import version

    return SolverError(
        f"tb2lp needs pytoulbar2 {PYTOULBAR2_VERSION}, but {version('pytoulbar2')} is installed and "
        f"{reason}; run: pip install pytoulbar2=={PYTOULBAR2_VERSION}"
    )


# Once loaded, the library satisfies the core's reference to it, wherever the two packages are installed.
ctypes.CDLL(str(next(Path(highsbox.highs_dist_dir()).glob("lib*/libhighs.so"))))

from tb2lp import _core as core  # noqa: E402

try:
    core.load(pytb2.__file__)
except RuntimeError as error:
    raise _refuse(error) from None
if not Path(pytb2.__file__).parent.with_name(f"pytoulbar2-{PYTOULBAR2_VERSION}.dist-info").exists():
    raise _refuse("may lay out its classes otherwise")

__all__ = ["core", "pytb2"]
