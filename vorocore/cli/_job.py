"""One run of `vorocore build`: check, read, build, sum up and write."""

import os
import re
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from vorocore.cells.clip import Region
from vorocore.cli._summary import counts, say, say_approximate, say_some, sum_up
from vorocore.cli.progress import progress_bar
from vorocore.errors import ApproximationWarning, InputError
from vorocore.io import writing
from vorocore.io._dataset import Dataset
from vorocore.io._reading import WARNING, plain_parquet, read_groups
from vorocore.io._result import MEASURES, Result, own_column
from vorocore.io._sites import Request
from vorocore.io._table import distinct
from vorocore.protocol import Progress

_GROUP = "{}"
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
            written = self._run()
        say_some([f"wrote {path}" for path in written], "file")
        messages = [
            re.sub(r"^Glyph .*", "the font lacks some characters; .svg keeps them", str(item.message))
            for item in caught
        ]
        for message in dict.fromkeys(messages):
            say(WARNING + message)

    def _run(self) -> list[Path]:
        """Returns what it wrote."""
        stores = [path for path in self.outputs if path.suffix.lower() == ".parquet"]
        wanted = [(path, False) for path in self.outputs if path not in stores]
        wanted += [(self.neighbors, True)] if self.neighbors else []
        self._check([_Output(path, of_pairs, []) for path, of_pairs in wanted if _GROUP not in path.name])
        has_pictures = any(path.suffix.lower() in writing.PICTURES for path, _ in wanted)
        if has_pictures:
            from vorocore.plot import checked_style

            writing.checked_dpi(self.style["dpi"])
            checked_style({"cmap": self.style.get("cmap")})
        if len(stores) > 1 or (stores and self.request.group_by):
            raise InputError("a .parquet holds one diagram, and one is written at a time")
        tiling = self._tiling(stores[0] if stores else None)
        if tiling and not wanted and self._stream(tiling):
            return stores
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
        results = self._built(datasets, tiling)
        seconds = time.perf_counter() - started
        names = map(self._group_name, results) if self.request.group_by else [""]
        sum_up(dict(zip(names, results.values(), strict=True)), self.options, seconds)
        self._write(results, outputs)
        return [*stores, *(output.path for output in outputs)]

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

    def _tiling(self, store: Path | None) -> dict[str, Any]:
        """The keywords for tiles, or none if the diagram is built in one piece."""
        if not self.tiling and store is None:
            return {}
        if self.style["empty_circles"]:
            raise InputError("tiles keep no vertices, so --empty-circles cannot go with them")
        tiling = {"workers": None if "scheduler" in self.tiling else 1, **self.tiling}
        if any(path.suffix.lower() in (".geojson", *writing.PICTURES) for path in self.outputs):
            tiling["cells"] = True
        if store is not None:
            tiling["output"] = store
        if "scheduler" in tiling:  # its workers must see the folder too
            tiling["scratch"] = Path(os.path.realpath(self.outputs[0])).parent if self.outputs else Path.cwd()
        return tiling

    def _stream(self, tiling: dict[str, Any]) -> bool:
        """Leave a Parquet input to the workers, if its columns are the sites as they stand."""
        if (found := plain_parquet(self.file, self.request)) is None:
            return False
        from vorocore.tiles import tiled

        (kind, names), started = found, time.perf_counter()
        settings = {"clip": self.clip, "tolerance": self.tolerance, **tiling, **self.options}
        with progress_bar("Building") as progress:
            result = tiled(kind, Path(self.file), columns=names, progress=progress, **settings)
        say(f"columns: {', '.join(names)}")
        say(f"{kind}: {counts(len(result), len(result), result.hidden_count, result.pair_count)}")
        say_approximate(result.approximate())
        say(f"built in {time.perf_counter() - started:.3f} s, in tiles")
        return True

    def _built(self, datasets: dict[str, Dataset], tiling: dict[str, Any]) -> dict[str, Result]:
        make: Callable[..., Result] = Result
        if tiling:
            from vorocore.io._tiled import TiledResult

            make = partial(TiledResult, tiling=tiling)
        results, before, total = {}, 0, sum(len(dataset.sites) for dataset in datasets.values())
        with progress_bar("Building") as bar:
            for key, dataset in datasets.items():
                progress = bar and partial(_advance, bar, before, len(dataset.sites), total)
                results[key] = make(dataset, self.clip, self.tolerance, progress, self.options)
                before += len(dataset.sites)
        return results

    def _group_name(self, key: str) -> str:
        return f"{', '.join(self.request.group_by)} {key or '(empty)'}"

    def _write(self, results: dict[str, Result], outputs: list[_Output]) -> None:
        with writing.Drafts() as drafts:
            for path, of_pairs, keys in outputs:
                style = dict(self.style)
                if self.request.group_by:
                    title = style.get("title")
                    style["title"] = title.replace(_GROUP, keys[0]) if title else self._group_name(keys[0])
                with progress_bar(f"Writing {path.name}") as progress, drafts.open(path) as file:
                    writing.write(
                        [results[key] for key in keys], file, path.suffix.lower(), of_pairs, style, progress
                    )


def _advance(bar: Progress, before: int, share: int, total: int, done: int, whole: int) -> None:
    bar(before + share * done // max(whole, 1), total)
