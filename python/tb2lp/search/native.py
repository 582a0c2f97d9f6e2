"""Hands the functions that tb2lp does not linearise to Toulbar2."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from tb2lp.functions.native import NativeFunction


def post_native(wcsp: Any, functions: Sequence[NativeFunction]) -> None:
    """Post `functions` on a `pytb2.WCSP` that has the model's variables and its upper bound."""
    for function in functions:
        scope = [variable.index for variable in function.scope]
        wcsp.postGlobalFunction(scope, function.keyword, " ".join(function.parameters))
