"""tb2lp's functions on a stock `pytoulbar2.CFN`."""

from __future__ import annotations

import weakref
from collections.abc import Iterable
from typing import Any

from tb2lp.errors import ModelError
from tb2lp.functions.base import LinearCostFunction
from tb2lp.network import Network
from tb2lp.options import Consistency, Options, Selection
from tb2lp.variables import Value, Variable

_mirrors: weakref.WeakKeyDictionary[Any, Network] = weakref.WeakKeyDictionary()
"""For each CFN, a model that holds its variables in the same order."""


def cfn_variables(cfn: Any) -> dict[str, Variable]:
    """Return the variables of a `pytoulbar2.CFN` by name, for use in the scopes of `attach`.

    A variable made with value names has those names as its domain; any other has its integers, holes too.
    """
    if not hasattr(cfn, "VariableNames"):
        raise ModelError(f"expected a pytoulbar2.CFN, not {cfn!r}")
    mirror, wcsp = _mirrors.setdefault(cfn, Network()), cfn.CFN.wcsp
    for index in range(len(mirror.variables), wcsp.numberOfVariables()):
        name = wcsp.getName(index)
        if not wcsp.enumerated(index):
            mirror.add_variable(name, range(wcsp.getSup(index) + 1), interval=True)
            continue
        first = wcsp.toValue(index, 0)
        declared = list(cfn.Variables.get(name, ()))
        domain: Iterable[Value] = range(first, first + wcsp.getDomainInitSize(index))
        mirror.add_variable(name, declared if declared and isinstance(declared[0], str) else domain)
    return {variable.name: variable for variable in mirror.variables}


def attach(
    cfn: Any,
    *functions: LinearCostFunction | Iterable[LinearCostFunction],
    consistency: Consistency = "auto",
    conjoin: Selection = "auto",
) -> None:
    """Post `functions`, whose scopes come from `cfn_variables(cfn)`, on a `pytoulbar2.CFN`.

    Call it before `Solve` or `SolveFirst`, from the thread that made the CFN. Functions are conjoined only
    with those of the same call. The CFN's options and its tables are left as they are.
    """
    from tb2lp.toulbar2.attached import post_on_cfn

    options = Options(consistency=consistency, conjoin=conjoin)
    cfn_variables(cfn)
    mirror = _mirrors[cfn]
    try:
        mirror.add(*functions)
        post_on_cfn(cfn, mirror.functions, options)
    finally:
        mirror.functions = []
