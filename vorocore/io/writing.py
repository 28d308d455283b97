"""Writing cells as tables, map layers and pictures."""

import json
import os
import re
import secrets
import stat
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from vorocore.errors import InputError
from vorocore.protocol import Progress

if TYPE_CHECKING:
    from vorocore.io._result import Result

TABLES = (".csv", ".tsv")
PICTURES = (".svg", ".png", ".pdf")
FORMS = (*TABLES, ".geojson", *PICTURES)
LEAST_DPI, MOST_DPI = 10, 2400
_BATCH = 20_000
_NUMBER = re.compile(
    r"\s*[+-](?:(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|inf(?:inity)?)?\s*", re.IGNORECASE | re.ASCII
)
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_NEEDS_QUOTES = re.compile(r'[,;\t"\r\n]')
_PLAIN_NUMBERS = re.compile(r"(?:-?+\d++\.?+\d*+(?:e[+-]?\d++)?+\0)*+", re.ASCII)


def check_output(path: Path, forms: Sequence[str], inputs: Iterable[str | Path | int]) -> None:
    """Refuse before the work what would fail after it. `inputs` are paths or file descriptors."""
    if path.suffix.lower() not in forms:
        raise InputError(f"cannot write {path}: the extension must be one of {', '.join(forms)}")
    folder = Path(os.path.realpath(path)).parent
    if not folder.is_dir():
        raise InputError(f"cannot write {path}: there is no such folder")
    if path.exists() and not path.is_file():
        raise InputError(
            f"cannot write {path}: it is {'a folder' if path.is_dir() else 'not a regular file'}"
        )
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise InputError(f"cannot write {path}: permission denied")
    for source in inputs:
        if path.exists() and os.path.exists(source) and os.path.samestat(path.stat(), os.stat(source)):
            raise InputError(f"cannot write {path}: it is an input")


class Drafts:
    """Files that take the places of their paths together, once all are whole."""

    def __init__(self) -> None:
        self._paths: dict[Path, Path] = {}

    def __enter__(self) -> "Drafts":
        return self

    @contextmanager
    def open(self, path: Path) -> Iterator[IO[bytes]]:
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".vorocore-{secrets.token_hex(8)}.tmp")
        self._paths[draft] = target
        try:
            with draft.open("xb") as file:
                if target.exists():
                    draft.chmod(stat.S_IMODE(target.stat().st_mode))
                yield file
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise OSError(error.errno, error.strerror or str(error), str(path)) from None

    def __exit__(self, failure: object, *_: object) -> None:
        try:
            if failure is None:
                for draft, target in self._paths.items():
                    draft.replace(target)
        finally:
            for draft in self._paths:
                draft.unlink(missing_ok=True)


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is whole."""
    with Drafts() as drafts, drafts.open(path) as file:
        yield file


def write_one(result: "Result", path: Path, of_pairs: bool, style: Mapping[str, Any]) -> None:
    source = result.dataset._origin.path
    check_output(path, TABLES if of_pairs else FORMS, [source] if source else [])
    with replacing(path) as file:
        write([result], file, path.suffix.lower(), of_pairs, style, None)


def write(
    results: Sequence["Result"],
    file: IO[bytes],
    form: str,
    of_pairs: bool,
    style: Mapping[str, Any],
    progress: Progress | None,
) -> None:
    """The rows of all results in input order. A picture shows one result."""
    if form in PICTURES:
        from vorocore.plot import save_figure

        options = dict(style)
        dpi = checked_dpi(options.pop("dpi", 300))
        save_figure(lambda ax: results[0].plot(ax, **options), file, form[1:], dpi)
        return
    if form == ".geojson":
        lines, count = _features(results), sum(len(result.dataset) for result in results)
    else:
        header, columns = _pair_table(results) if of_pairs else _cell_table(results)
        rows = chain([_fields(header)], zip(*columns, strict=True))
        lines, count = map((",", "\t")[form == ".tsv"].join, rows), len(columns[0])
    for done, line in enumerate(lines):
        file.write(f"{line}\n".encode("utf-8", "backslashreplace"))
        if progress is not None and done % _BATCH == 0:
            progress(done, count)


def checked_dpi(dpi: float) -> float:
    if not LEAST_DPI <= dpi <= MOST_DPI:
        raise InputError(f"dpi must be from {LEAST_DPI} to {MOST_DPI}, not {dpi}")
    return dpi


def _fields(texts: Sequence[str]) -> Sequence[str]:
    """Users' text, quoted where need be, and so that no spreadsheet runs it as a formula."""
    joined = "\0".join(texts) + "\0"
    if joined.count("\0") == len(texts) and _PLAIN_NUMBERS.fullmatch(joined):
        return texts
    inert = ("'" + text if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text for text in texts)
    return ['"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text for text in inert]


def _in_input_order(results: Sequence["Result"], parts: Iterable[Iterable[Any]]) -> list[Any]:
    items = list(chain.from_iterable(parts))
    if len(results) == 1:
        return items
    return [items[index] for index in np.argsort(np.concatenate([result.dataset.ids for result in results]))]


def _cell_table(results: Sequence["Result"]) -> tuple[list[str], list[Sequence[str]]]:
    from vorocore.io._result import MEASURES, output_names

    measures = [_in_input_order(results, (result._measure(name) for result in results)) for name in MEASURES]
    columns: list[Sequence[str]] = [
        ["" if value is None else repr(value) for value in values] for values in measures
    ]
    own = results[0].dataset._origin.columns
    columns += [_fields([column.texts[row] for row in measures[0]]) for column in own.values()]
    return [*MEASURES, *output_names(list(own))], columns


def _pair_table(results: Sequence["Result"]) -> tuple[list[str], list[Sequence[str]]]:
    pairs = np.concatenate([result.dataset.ids[result.neighbor_pairs] for result in results])
    lengths = np.concatenate([result.shared_lengths for result in results])
    order = np.lexsort(pairs.T[::-1])
    return ["id", "neighbor", "length"], [
        list(map(repr, array[order].tolist())) for array in (*pairs.T, lengths)
    ]


def _features(results: Sequence["Result"]) -> Iterator[str]:
    import shapely

    cells = np.array(_in_input_order(results, (result.cells for result in results)), dtype=object)
    records = _in_input_order(results, (result._properties() for result in results))
    origin, encode = results[0].dataset._origin, json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    has_crs = origin.table.crs is not None and not origin.request.scales.get("")
    yield (
        '{"type": "FeatureCollection", '
        + (f'"crs": {json.dumps(origin.table.crs, default=float)}, ' if has_crs else "")
        + '"features": ['
    )
    for start in range(0, len(cells), _BATCH):
        batch = cells[start : start + _BATCH]
        shapes = shapely.to_geojson(shapely.orient_polygons(batch))
        shapes[shapely.is_empty(batch)] = "null"
        for index, shape in enumerate(shapes, start):
            feature = (
                f'"id": {records[index]["id"]}, "properties": {encode(records[index])}, "geometry": {shape}'
            )
            yield f'{{"type": "Feature", {feature}}}{"," * (index + 1 < len(cells))}'
    yield "]}"
