"""The back end of CPMpy. Importing this package registers the solver "tb2lp"."""

from __future__ import annotations

try:
    from cpmpy import SolverLookup
except ModuleNotFoundError as error:
    if error.name != "cpmpy":
        raise
    raise ModuleNotFoundError("tb2lp.cpmpy needs CPMpy; install tb2lp's extra cpmpy", name="cpmpy") from None

from tb2lp.cpmpy.solver import CPM_tb2lp

__all__ = ["CPM_tb2lp"]


def _register() -> None:
    """CPMpy has no entry point for solvers, only this list. Its first solver is the default, and stays so."""
    others = SolverLookup.base_solvers
    if "tb2lp" not in dict(others()):
        SolverLookup.base_solvers = classmethod(lambda _: [*others(), ("tb2lp", CPM_tb2lp)])


_register()
