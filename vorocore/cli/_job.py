"""One run of `vorocore build`: check, read, build, sum up and write."""

import os
import re
import sys
import time
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vorocore.cells.clip import Region
from vorocore.cli.progress import progress_bar
from vorocore.errors import ApproximationWarning, InputError, enumerated
from vorocore.io import writing
from vorocore.io._dataset import Dataset
from vorocore.io._reading import WARNING, read_groups
from vorocore.io._result import MEASURES, Result, own_column
from vorocore.io._sites import Request
from vorocore.io._table import distinct
from vorocore.plugins import default_options, installed

_GROUP = "{}"
_GROUPS_SHOWN = 20
_IDS_SHOWN = 100
_MOST_GROUP_FILES = 10_000


class _Output(NamedTuple):
    path: Path
    of_pairs: bool
    groups: list[str]


@dataclass
class Job:
    file: str
    request: Request
    options: dict[str, Any]
    clip: Region | None
    clip_file: Path | None
    tolerance: float | None
    outputs: list[Path]
    neighbors: Path | None
    style: dict[str, Any]
    tiling: dict[str, Any]

    def run(self) -> None:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("ignore", ApproximationWarning)  # the summary names the rows
            self._run()
        messages = [
            re.sub(r"^Glyph .*", "the font lacks some characters; .svg keeps them", str(item.message))
            for item in caught
        ]
        for message in dict.fromkeys(messages):
            say(WARNING + message)

    def _run(self) -> None:
        stores = [path for path in self.outputs if path.suffix.lower() == ".parquet"]
        wanted = [(path, False) for path in self.outputs if path not in stores]
        wanted += [(self.neighbors, True)] if self.neighbors else []
        self._check([_Output(path, of_pairs, []) for path, of_pairs in wanted if _GROUP not in path.name])
        has_pictures = any(path.suffix.lower() in writing.PICTURES for path, _ in wanted)
        if has_pictures:
            from vorocore.plot import checked_style

            writing.checked_dpi(self.style["dpi"])
            checked_style({"cmap": self.style.get("cmap")})
        with progress_bar("Reading"):
            datasets, notes = read_groups(self.file, self.request)
        if not datasets:
            raise InputError(f"{self.file}: there are no rows to group")
        outputs = [output for path, of_pairs in wanted for output in self._named(path, of_pairs, datasets)]
        self._check(outputs)
        if has_pictures and self.style["color"] not in (None, *MEASURES):
            own_column(next(iter(datasets.values())), self.style["color"])
        for note in notes:
            say(note)
        started = time.perf_counter()
        results = self._built(datasets)
        self._sum_up(results, time.perf_counter() - started)
        self._write(results, outputs)

    def _check(self, outputs: list[_Output]) -> None:
        inputs: list[str | Path | int] = [0 if self.file == "-" else self.file]
        inputs += [self.clip_file] if self.clip_file else []
        seen = set()
        for path, of_pairs, _ in outputs:
            writing.check_output(path, writing.TABLES if of_pairs else (*writing.FORMS, ".parquet"), inputs)
            if (real := os.path.realpath(path)) in seen:
                raise InputError(f"cannot write {path} twice")
            seen.add(real)

    def _named(self, path: Path, of_pairs: bool, datasets: dict[str, Dataset]) -> list[_Output]:
        """One file for all groups; or one for each, if it is a picture or its name has {}."""
        is_picture = path.suffix.lower() in writing.PICTURES
        if not self.request.group_by or not (is_picture or _GROUP in path.name):
            return [_Output(path, of_pairs, list(datasets))]
        if len(datasets) > _MOST_GROUP_FILES:
            raise InputError(
                f"{path} would be {len(datasets):,} files, and the limit is {_MOST_GROUP_FILES:,}"
            )
        pattern = path.name if _GROUP in path.name else f"{path.stem}-{_GROUP}{path.suffix}"
        words = [re.sub(r"[^\w.+-]+", "_", key).strip("._")[:60] or "none" for key in datasets]
        # Some file systems take names that differ in letter case for the same.
        folded = distinct([word.lower() for word in words])
        words = [word if word.lower() == new else new for word, new in zip(words, folded, strict=True)]
        return [
            _Output(path.with_name(pattern.replace(_GROUP, word)), of_pairs, [key])
            for key, word in zip(datasets, words, strict=True)
        ]

    def _built(self, datasets: dict[str, Dataset]) -> dict[str, Result]:
        results, before, total = {}, 0, sum(len(dataset.sites) for dataset in datasets.values())
        with progress_bar("Building") as bar:
            for key, dataset in datasets.items():

                def progress(
                    done: int, whole: int, before: int = before, share: int = len(dataset.sites)
                ) -> None:
                    assert bar is not None
                    bar(before + share * done // max(whole, 1), total)

                results[key] = Result(
                    dataset, self.clip, self.tolerance, progress if bar else None, self.options
                )
                before += len(dataset.sites)
        return results

    def _sum_up(self, results: dict[str, Result], seconds: float) -> None:
        every = list(results.values())
        first = every[0]
        if self.request.group_by:
            for key, result in list(results.items())[:_GROUPS_SHOWN]:
                say(f"{self._group_name(key)}: {_counts([result])}")
            if len(results) > _GROUPS_SHOWN:
                say(f"and {len(results) - _GROUPS_SHOWN:,} more groups")
        options = default_options(installed().site_type(first.dataset.kind)) | self.options
        settings = ", ".join(f"{name}={value}" for name, value in options.items() if name != "periodic")
        diagrams = f" in {_amount(len(every), 'diagram')}" if self.request.group_by else ""
        if settings:
            say(f"options: {settings}")
        say(f"{first.dataset.kind}: {_counts(every)}{diagrams}")
        if box := first._options.get("periodic"):
            axes = [
                f"{axis} from {float(low):g} to {float(high):g}"
                for axis, low, high in zip("xy", box[:2], box[2:], strict=True)
                if low is not None
            ]
            say(f"periodic: {', '.join(axes)}{' (first group)' * (len(every) > 1)}")
        if any(result._shares for result in every):
            say(
                "polygons share sides: each keeps its inside, and neighbours are those within the clip region"
            )
        if 2 * sum(len(result.hidden) for result in every) > max(
            sum(len(result.dataset) for result in every), 10
        ):
            say(f"{WARNING}most sites are hidden; if sizes and positions have different units, give --scale")
        doubtful = [result.dataset.ids[result.dataset.labels[result._ids("approximate")]] for result in every]
        say_approximate(np.unique(np.concatenate(doubtful)))
        say(f"built in {seconds:.3f} s, {_stages(every)}")

    def _group_name(self, key: str) -> str:
        return f"{', '.join(self.request.group_by)} {key or '(empty)'}"

    def _write(self, results: dict[str, Result], outputs: list[_Output]) -> None:
        with writing.Drafts() as drafts:
            for path, of_pairs, keys in outputs:
                style = dict(self.style)
                if self.request.group_by:
                    style["title"] = style.get("title", self._group_name(keys[0])).replace(
                        _GROUP, keys[0] if "title" in style else _GROUP
                    )
                with progress_bar(f"Writing {path.name}") as progress, drafts.open(path) as file:
                    writing.write(
                        [results[key] for key in keys], file, path.suffix.lower(), of_pairs, style, progress
                    )
        for output in outputs[:_GROUPS_SHOWN]:
            say(f"wrote {output.path}")
        if len(outputs) > _GROUPS_SHOWN:
            say(f"and {len(outputs) - _GROUPS_SHOWN:,} more files")


def say(line: str) -> None:
    """Print a line that may quote the input: no control characters, and none that cannot be encoded."""
    stream = sys.stderr if line.startswith(WARNING) else sys.stdout
    line = re.sub("[\0-\x1f\x7f-\x9f]", " ", line)
    encoding = stream.encoding or "utf-8"
    print(line.encode(encoding, "backslashreplace").decode(encoding), file=stream)


def say_approximate(ids: Any) -> None:
    if len(ids):
        shown = (
            enumerated("site", tuple(ids.tolist()))
            if len(ids) <= 2
            else "sites " + ", ".join(map(str, ids[:_IDS_SHOWN]))
        )
        more = f" and {len(ids) - _IDS_SHOWN:,} more" * (len(ids) > _IDS_SHOWN)
        say(f"approximate: the neighbours of {shown}{more} (by id) are resolved only to a tolerance")


def _amount(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _counts(results: list[Result]) -> str:
    sites = sum(len(result.dataset.sites) for result in results)
    rows = sum(int((~result._skipped).sum()) for result in results)
    hidden = sum(len(result.hidden) for result in results)
    pairs = sum(len(result.neighbor_pairs) for result in results)
    whole = (
        _amount(sites, "site") if sites == rows else f"{_amount(rows, 'shape')} of {_amount(sites, 'site')}"
    )
    return f"{whole}, {hidden:,} hidden, {_amount(pairs, 'pair')} of neighbours"


def _stages(results: list[Result]) -> str:
    counts = [pair for result in results for pair in result.diagram._model.construction.counts().values()]
    calls, exact = sum(asked for asked, _ in counts), sum(slow for _, slow in counts)
    if not counts:
        return "by the kind's own construction"
    if exact == calls:
        return "on exact Python predicates, not the compiled path" if calls else "with no predicate to ask"
    return f"on the compiled path ({exact:,} of {calls:,} predicate calls went to Python)"
