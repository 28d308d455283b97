"""What `vorocore build` prints."""

import re
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vorocore.diagram import Diagram
from vorocore.io._reading import WARNING
from vorocore.io._result import Result
from vorocore.plugins import default_options, installed

_LINES_SHOWN = 20
_IDS_SHOWN = 100


def say(line: str) -> None:
    """Print a line that may quote the input: no control characters, and none that cannot be encoded."""
    stream = sys.stderr if line.startswith(WARNING) else sys.stdout
    line = re.sub("[\0-\x1f\x7f-\x9f]", " ", line)
    encoding = stream.encoding or "utf-8"
    print(line.encode(encoding, "backslashreplace").decode(encoding), file=stream)


def say_some(lines: Sequence[str], noun: str) -> None:
    for line in lines[:_LINES_SHOWN]:
        say(line)
    if len(lines) > _LINES_SHOWN:
        say(f"and {_amount(len(lines) - _LINES_SHOWN, f'more {noun}')}")


def sum_up(results: Mapping[str, Result], options: Mapping[str, Any], seconds: float) -> None:
    """The keys are the groups' names, or there is only an empty one."""
    every = list(results.values())
    kind = every[0].dataset.kind
    options = {**default_options(installed().site_type(kind)), **options}
    if settings := [f"{name}={value}" for name, value in options.items() if name != "periodic"]:
        say(f"options: {', '.join(settings)}")
    say_some([f"{name}: {_counts([result])}" for name, result in results.items() if name], "group")
    say(f"{kind}: {_counts(every)}" + ("" if "" in results else f" in {_amount(len(every), 'diagram')}"))
    if box := every[0]._options.get("periodic"):
        axes = [
            f"{axis} from {float(low):g} to {float(high):g}"
            for axis, low, high in zip("xy", box[:2], box[2:], strict=True)
            if low is not None
        ]
        say(f"periodic: {', '.join(axes)}{' (first group)' * (len(every) > 1)}")
    if any(result._shares for result in every):
        say("polygons share sides: each keeps its inside, and neighbours are those within the clip region")
    if 2 * sum(len(result.hidden) for result in every) > max(
        sum(len(result.dataset) for result in every), 10
    ):
        say(f"{WARNING}most sites are hidden; if sizes and positions have different units, give --scale")
    doubtful = [result.dataset.ids[result.dataset.labels[result._ids("approximate")]] for result in every]
    say_approximate(np.unique(np.concatenate(doubtful)))
    say(f"built in {seconds:.3f} s, {_stages(every)}")


def say_approximate(ids: NDArray[Any]) -> None:
    if len(ids):
        shown = f"site{'s' * (len(ids) > 1)} {', '.join(map(str, ids[:_IDS_SHOWN]))}"
        more = f" and {len(ids) - _IDS_SHOWN:,} more" * (len(ids) > _IDS_SHOWN)
        say(f"approximate: the neighbours of {shown}{more} (by id) are resolved only to a tolerance")


def counts(rows: int, sites: int, hidden: int, pairs: int) -> str:
    whole = (
        _amount(sites, "site") if sites == rows else f"{_amount(rows, 'shape')} of {_amount(sites, 'site')}"
    )
    return f"{whole}, {hidden:,} hidden, {_amount(pairs, 'pair')} of neighbours"


def _amount(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _counts(results: list[Result]) -> str:
    return counts(
        sum(int((~result._skipped).sum()) for result in results),
        sum(len(result.dataset.sites) for result in results),
        sum(len(result.hidden) for result in results),
        sum(len(result.neighbor_pairs) for result in results),
    )


def _stages(results: list[Result]) -> str:
    if not all(isinstance(result.diagram, Diagram) for result in results):
        return "in tiles"
    pairs = [pair for result in results for pair in result.diagram._model.construction.counts().values()]
    calls, exact = sum(asked for asked, _ in pairs), sum(slow for _, slow in pairs)
    if not pairs:
        return "by the kind's own construction"
    # A compiled construction may count only the calls that doubles leave open.
    if not calls and any(len(result.diagram) - len(result.diagram.hidden()) > 2 for result in results):
        return "on the compiled path (no predicate call went to Python)"
    if exact >= calls:
        return "on exact Python predicates, not the compiled path" if calls else "with no predicate to ask"
    return f"on the compiled path ({exact:,} of {calls:,} predicate calls went to Python)"
