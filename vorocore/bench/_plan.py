"""What the plugins declare, and the part of it that the user asks for."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import partial

import numpy as np

from vorocore.bench._experiment import Experiment, Target
from vorocore.bench._peer import Peer
from vorocore.bench._workload import Workload, lattice
from vorocore.errors import InputError
from vorocore.plugins import Registry
from vorocore.protocol import Floats

USUAL_PARTS = ("workloads", "predicates", "peers")
PARTS = ("targets", *USUAL_PARTS, "growth", "worst-cases", "import")


@dataclass(frozen=True)
class Plan:
    workloads: list[Workload] = field(default_factory=list)
    peers: list[Peer] = field(default_factory=list)
    targets: list[Target] = field(default_factory=list)
    experiments: list[Experiment] = field(default_factory=list)
    parts: Sequence[str] = PARTS
    remarks: list[str] = field(default_factory=list)


def declared(registry: Registry) -> Plan:
    plan = Plan()
    for item in registry.collect("vorocore_benchmarks"):
        if isinstance(item, Workload):
            plan.workloads.append(item)
        elif isinstance(item, Peer):
            plan.peers.append(item)
        elif isinstance(item, Target):
            plan.targets.append(item)
        elif isinstance(item, Experiment):
            plan.experiments.append(item)
        else:
            plan.remarks.append(
                f"A plugin declares {item!r:.80}: not a Workload, Peer, Target or Experiment."
            )
    for kind, site_class in registry.kinds.items():
        if not any(workload.kind == kind for workload in plan.workloads):
            plan.workloads.append(Workload(f"{kind}-generic", kind, partial(_generic, site_class.columns)))
            plan.remarks.append(f"The kind {kind!r} declares no workload, so it gets small random sites.")
    if not registry.kinds:
        plan.remarks.append("No kind is installed, so there are no diagrams to measure.")
    plan.workloads.sort(key=lambda workload: workload.kind)
    plan.targets.sort(key=lambda target: target.workload.kind)
    plan.remarks.extend(f"The plugin {name} is broken: {why}" for name, why in registry.broken.items())
    return plan


def _generic(columns: Sequence[str], n: int, rng: np.random.Generator) -> Floats:
    """One site in each unit square. Numbers that are not coordinates are too small to leave it."""
    corner = lattice(n)
    return np.column_stack(
        [
            corner[:, "xy".index(name[0])] + rng.uniform(0.2, 0.8, n)
            if re.fullmatch(r"[xy]\d*", name)
            else rng.uniform(0.05, 0.2, n)
            for name in columns
        ]
    )


def chosen(plan: Plan, names: Sequence[str], full: bool) -> Plan:
    """Names of parts and experiments say what to measure; those of kinds and workloads, on what."""
    parts, experiments = [*PARTS], [experiment.name for experiment in plan.experiments]
    subjects = [*plan.workloads, *(target.workload for target in plan.targets)]
    kinds, labels = [item.kind for item in subjects], [item.name for item in subjects]
    for name in names:
        if not _matching([name], [*parts, *experiments, *kinds, *labels]):
            advice = " ".join(["`vorocore bench --list` shows the names.", *plan.remarks])
            raise InputError(f"nothing is called {name!r}. {advice}")
    parts, experiments = _matching(names, parts), _matching(names, experiments)
    kinds, labels = _matching(names, kinds), _matching(names, labels)

    def is_wanted(item: Workload | Experiment) -> bool:
        return not (kinds or labels) or item.kind in kinds or item.name in labels

    workloads = [item for item in plan.workloads if is_wanted(item)]
    if not (parts or experiments):
        parts = [*(PARTS if full else USUAL_PARTS)]
        experiments = [item.name for item in plan.experiments if full and is_wanted(item)]
        if not full and any(item.worst_case and item.name in names for item in workloads):
            parts.append("worst-cases")
    return replace(
        plan,
        workloads=workloads,
        targets=[target for target in plan.targets if is_wanted(target.workload)],
        experiments=[item for item in plan.experiments if item.name in experiments],
        parts=parts,
    )


def _matching(patterns: Sequence[str], names: Iterable[str]) -> list[str]:
    return [name for name in names if any(fnmatchcase(name, pattern) for pattern in patterns)]
