"""What each technique earns: tb2lp's defaults against variants that lack one, or differ in one option."""

from __future__ import annotations

import statistics
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from benchmarks import BenchmarkError
from benchmarks.instances import is_public
from benchmarks.markdown import figure, mean, standing, table
from benchmarks.runner import Runner
from benchmarks.runs import Instance, Run, Setup, by_instance
from benchmarks.solvers import OURS
from tb2lp.options import TECHNIQUES, Options

SAMPLE = (
    *("paper", "large", "workload 1000", "tasks 200 20", "csplib 16_81", "nonogram fast_4", "nurses 9"),
    *("real nurses 18", "real courses comp02", "real courses comp05", "real courses comp14"),
    *("real exams ear-f-83", "real exams tre-s-92", "real cars 400_10", "real assignment nug15"),
    *("roster n035w4", "roster nurses15", "roster nurses21", "roster on_call-spread", "roster retail-runs"),
    *("cpmpy league 12", "cpmpy rota 40"),
)
"""The generated tiers whole, one LP too long for the limit, and members of the other tiers' families."""

_ENGINES = {
    "cuts": ("cuts", "clusters"),
    "hulls": ("hulls",),
    "clusters": ("clusters",),
    "clause-learning": ("clause learning",),
    "block-search": ("block search",),
    "neighbourhood-search": ("neighbourhood search",),
}
"""By name of `disable`, the engines that it concerns, where those are not all."""

_PARTS = {
    ("hulls",): ("refinement",),
    ("dives",): ("dives",),
    ("block search",): ("focus", "beam", "splicing"),
    ("annealing from the LP",): ("annealingFromLp",),
    ("reheating",): ("reheating",),
    ("annealing",): (
        *("cliques", "swapMoves", "mendedChanges", "kempeChains", "valueChains", "lineChains", "runSwaps"),
        *("runFills", "runReversals", "proposalMoves", "costlyOrigins", "rareOrigins"),
    ),
}
"""By the engines that they concern, the parameters that switch off a part of a technique."""


class Variant(NamedTuple):
    """It differs from the defaults only where they give one of its `engines`, if it has any, a turn."""

    name: str
    options: Mapping[str, Any]
    engines: Sequence[str] = ()
    reseeded: int = 0


VARIANTS = {
    one.name: one
    for one in (
        *(Variant(f"seed+{more}", {}, reseeded=more) for more in (1, 2)),
        *(Variant(f"no-{name}", {"disable": [name]}, _ENGINES.get(name, ())) for name in TECHNIQUES),
        *(
            Variant(f"no-{name}", {"parameters": {name: 0}}, engines)
            for engines, names in _PARTS.items()
            for name in names
        ),
        Variant("no-finite-domain", {"finite_domain": False}, ["finite-domain search"]),
        *(
            Variant(f"{option}={value}", {option: value})
            for option, value in (("tables", "none"), ("tables", "all"), ("conjoin", "none"))
        ),
    )
}


def variant(name: str) -> Variant:
    """Return one of `VARIANTS`, or the one for parameters such as "cutShare=0.3,probePivots=20"."""
    if name in VARIANTS:
        return VARIANTS[name]
    if name == "workers=2":
        return Variant(name, {"workers": 2})
    try:
        values = {key: float(text) for key, text in (item.split("=") for item in name.split(","))}
    except ValueError:
        raise BenchmarkError(
            f"{name!r} is neither PARAMETER=NUMBER nor one of {', '.join(VARIANTS)}, workers=2"
        ) from None
    return Variant(name, {"parameters": Options(parameters=values).parameters})


def perform(
    runner: Runner, instances: Sequence[Instance], variants: Sequence[Variant], limit: float, seed: int
) -> None:
    """Run the defaults on each instance, and then each variant that can differ from them there."""
    for number, instance in enumerate(instances, 1):
        runner.stage = f"{number}/{len(instances)}"
        ran = runner.run(instance, Setup(OURS.name, OURS.solver, {"seed": seed}, True), limit).engines
        for name, options, engines, reseeded in variants:
            # Only CPMpy's runs list no engines, and only they have a finite-domain search.
            if not engines or ran is None or not set(ran).isdisjoint(engines):
                seeded = {**options, "seed": seed + reseeded}
                runner.run(instance, Setup(name, OURS.solver, seeded, "workers" not in options), limit)


class Pair(NamedTuple):
    """The runs of the defaults and of a variant on one instance."""

    usual: Run
    varied: Run

    @property
    def slowdown(self) -> float:
        return self.varied.time / self.usual.time

    @property
    def cost_lost(self) -> float:
        """The variant's excess as a share of the greater cost; 1 if it alone has no solution."""
        usual, varied = self.usual.cost, self.varied.cost
        if usual is None or varied is None:
            return (varied is None) - (usual is None)
        return (varied - usual) / max(usual, varied, 10)

    @property
    def bound_lost(self) -> float:
        """What its bound lacks, as a share of the lesser cost."""
        scale = min((run.cost for run in self if run.cost is not None), default=None)
        usual, varied = (max(0, run.bound or 0) for run in self)
        return (usual - varied) / max(usual, varied, scale or 0, 10)


def report(runs: Sequence[Run], tiers: Mapping[str, Sequence[str]]) -> str:
    """Return a table with a row per variant. Generated members that the defaults prove are only timed."""
    groups = by_instance(runs)
    proved = {
        one.member for one, own in groups.items() if own[OURS.name].finished and not is_public(one.member)
    }
    generated = {tier: own for tier, members in tiers.items() if (own := proved.intersection(members))}
    others = {member for members in tiers.values() for member in members} - proved

    def pairs(name: str, members: Collection[str]) -> list[Pair]:
        return [
            Pair(group[OURS.name], group[name])
            for instance, group in groups.items()
            if instance.member in members and name in group
        ]

    rows = [
        [
            name,
            *(figure(mean(pair.slowdown for pair in pairs(name, members))) for members in generated.values()),
            *(_losses(pairs(name, others)) if others else ()),
        ]
        for name in dict.fromkeys(run.setup for run in runs)
        if name != OURS.name
    ]
    losses = ["Others", "Time", "Cost", "Bound", "Greatest loss"] if others else []
    return (
        "Each variant against the defaults, where it can differ from them. Times are geometric means of "
        "ratios; costs and bounds are the mean points lost. Above 1 and above 0, the defaults gain.\n\n"
        + table(["Variant", *generated, *losses], rows)
    )


def _losses(pairs: Sequence[Pair]) -> list[object]:
    if not pairs:
        return [0, "-", "-", "-", "-"]
    worst = max(pairs, key=lambda pair: (pair.cost_lost + pair.bound_lost, pair.slowdown))
    return [
        len(pairs),
        figure(mean(pair.slowdown for pair in pairs)),
        f"{100 * statistics.fmean(pair.cost_lost for pair in pairs):+.1f}",
        f"{100 * statistics.fmean(pair.bound_lost for pair in pairs):+.1f}",
        f"{worst.usual.member}: {standing(worst.varied)} for {standing(worst.usual)}",
    ]
