"""A model with the options of one solve, drawn from a seed."""

import math
from dataclasses import dataclass
from fractions import Fraction
from random import Random

import tb2lp
from tb2lp.options import TECHNIQUES
from tb2lp.parameters import PARAMETERS
from tb2lp.toulbar2.settings import SETTINGS, check_arity, check_settings
from tests.cli.test_search_settings import trials
from tests.differential.models import random_model
from tests.differential.references import UNIT, reference, sign_of
from tests.differential.rosters import LINE
from tests.search.misbehaviour import FAULTS, IS_TEST_BUILD

NO_PREPROCESSING = {
    "elimDegree": -1,
    "preprocessFunctional": 0,
    "costfuncSeparate": False,
    "preprocessNary": 0,
    "DEE": 0,
}
AS_IF_LARGE = {
    "hullFirstFromRows": 0,
    "hullLeastShare": 0,
    "highsFirstFromRows": 0,
    "firstOrderAfter": 0,
    "clustersAfter": 0,
    "clustersLeastGap": 0,
    "clusterMostShare": 1,
}
"""Gives a small model the bounds that are meant for large ones."""

BY_CLAUSES = {"eagerHeuristics": True, "clausesAfter": 0, "clausesShare": 1e6}
"""Has clause learning search a model to its end before anything else does."""


@dataclass(frozen=True)
class Case:
    """`fault` names an LP misbehaviour and its period. With `refusable`, a `LimitError` is a right answer."""

    model: tb2lp.Model
    options: dict
    fault: tuple[str, int] | None = None
    refusable: bool = False


def draw(seed):
    """Return the reference of a model and its cases. A larger model has more of them."""
    rng = Random(seed)
    model, refusable = random_model(rng)
    truth = reference(model)
    if rng.random() < 0.1:
        model.bound = _near_optimum(rng, model, truth)
    solves = 1 if len(model.variables) <= 6 else 2 if truth.losses is not None else 4
    cases = []
    if model.variables[0].name.startswith(LINE):
        cases.append(Case(model, _on_hulls(rng, model, truth), None, refusable))
    while len(cases) < solves:
        options = {} if rng.random() < 0.25 else _options(rng, model, truth)
        faulty = truth.losses is not None and truth.losses.size < 1000 and rng.random() < 0.05
        fault = (rng.choice(FAULTS), rng.randint(1, 3)) if faulty else None
        # Small models are solved before the primal searches are due, unless these are eager.
        if (seed + len(cases)) % 2 == 0:
            options["parameters"] = _extreme_parameters(Random(-seed)) | {"eagerHeuristics": True}
        if (seed // 2 + len(cases)) % 2 == 0:
            options["parameters"] = options.get("parameters", {}) | AS_IF_LARGE
            options["parameters"] |= {"hullOnlyFromRows": 0} if seed % 3 else {}
            options["parameters"] |= _beyond_room(Random(seed + len(cases)))
        if options.get("parameters", {}).get("lpMostSize") == 0:
            # Where the hulls do not apply either, the tree tries every value of every helper variable.
            options.setdefault("backtrack_limit", 500)
            if options.get("toulbar2", {}).get("searchMethod"):  # It heeds that only when a bound rises.
                del options["toulbar2"]
        cases.append(Case(model, options, fault if IS_TEST_BUILD else None, refusable))
    if seed % 2 == 0:
        cases.append(Case(model, _by_clauses(rng, model, truth), None, refusable))
    return truth, cases


def _by_clauses(rng, model, truth):
    """Return options under which clause learning is alone, lacks some rules, or shares with the rest."""
    options = _options(rng, model, truth) if rng.random() < 0.4 else {}
    parameters = BY_CLAUSES | ({"clausesMostSize": rng.randrange(300)} if rng.random() < 0.2 else {})
    if rng.random() < 0.3:
        return options | {
            "parameters": parameters | {"clausesShare": rng.choice((0.3, 3)), "eagerSlice": 1000}
        }
    return options | {"disable": ["local-search"], "parameters": parameters}


def _on_hulls(rng, model, truth):
    """Return options under which only the hulls bound the tree, and no solution hides a false bound."""
    parameters = AS_IF_LARGE | _beyond_room(rng) | {"lpMostSize": 0}
    options = {
        "disable": ["local-search", "clusters", "clause-learning"],
        "parameters": parameters,
        "backtrack_limit": 500,
    }
    if truth.least == math.inf or rng.random() < 0.3:
        return options
    if rng.random() < 0.5:
        return options | {"upper_bound": sign_of(model) * (truth.least + 1)}
    # A dive often finds the optimum at once, but an enumeration misses whatever is wrongly removed.
    last = sorted(truth.losses[truth.allowed])[:20][-1]
    return options | {"upper_bound": sign_of(model) * Fraction(int(last) + 1, UNIT), "all_solutions": 200}


def _extreme_parameters(rng):
    names = rng.sample(sorted(PARAMETERS), 10) if rng.random() < 0.2 else []
    return {name: rng.choice((PARAMETERS[name].least, PARAMETERS[name].most)) for name in names}


def _beyond_room(rng):
    """Return parameters under which the LP is not written, or rules do not fit in their diagrams."""
    choices = {"lpMostSize": (0.3, 0), "hullLeastGain": (0.5, 0), "stepsPerValue": (0.3, rng.randint(1, 20))}
    return {name: value for name, (share, value) in choices.items() if rng.random() < share}


def accepts(model, options):
    """Return whether `solve` takes these Toulbar2 settings with this model and the other options."""
    has_globals = bool(model.functions) or options.get("tables") == "all"
    level = {"gac": {"LcLevel": 1}, "fdgac": {"LcLevel": 3}}.get(options.get("consistency"), {})
    try:
        check_arity(options.get("toulbar2", {}), max((len(table.scope) for table in model.tables), default=0))
        check_settings(
            level | options.get("toulbar2", {}),
            has_globals=has_globals,
            enumerating="all_solutions" in options,
        )
    except tb2lp.OptionError:
        return False
    return True


def _near_optimum(rng, model, truth):
    least = 0 if truth.least == math.inf else truth.least
    return sign_of(model) * (least + rng.choice((-1, 0, Fraction(1, 1000), 1, 1, 2, 5, 20)))


def _options(rng, model, truth):
    """Draw each option apart from the others, leaving most at their defaults."""
    choices = {
        "consistency": (0.35, ("gac", "fdgac", "edgac")),
        "conjoin": (0.3, ("all", "none", "none")),
        "tables": (0.35, ("all", "none")),
        "seed": (0.2, range(100)),
        "backtrack_limit": (0.08, (0, 1, 2, 5)),
        "disable": (0.25, [rng.sample(list(TECHNIQUES), rng.randint(1, len(TECHNIQUES)))]),
        "upper_bound": (0.12, [_near_optimum(rng, model, truth)]),
    }
    if truth.losses is not None and rng.random() < 0.12:
        choices["all_solutions"] = (1, (True, True, True, 1, 3))
        if truth.losses.size > 100:
            choices["upper_bound"] = (1, choices["upper_bound"][1])
    else:
        choices["absolute_gap"] = (0.08, (Fraction(1, 2), 1, 3, 10**14))
        choices["relative_gap"] = (0.08, (0.01, 0.2, 0.5, 2))
        choices["initial_solution"] = (0.12, [[rng.choice(one.domain) for one in model.variables]])
    if truth.losses is not None:
        some = rng.sample(model.variables, min(2, len(model.variables)))
        choices["fixed"] = (0.08, [{one.name: rng.choice(one.domain) for one in some}])
    options = {name: rng.choice(values) for name, (share, values) in choices.items() if rng.random() < share}
    if options.get("all_solutions") is True and truth.losses.size > 1000:
        options["all_solutions"] = 200

    if len(model.variables) > 6 and rng.random() < 0.6:
        options["disable"] = ["first-search"]  # It would finish these models before any cut.
        options["disable"] += ["local-search"] * (rng.random() < 0.2)

    settings = dict(NO_PREPROCESSING) if rng.random() < 0.2 else {}
    for _ in range(rng.choice((0, 0, 0, 1, 2, 4) if model.functions else (0, 1, 2, 4))):
        more = settings | rng.choice(trials(rng.choice(list(SETTINGS))))
        if accepts(model, options | {"toulbar2": more}):
            settings = more
    return options | ({"toulbar2": settings} if settings else {})
