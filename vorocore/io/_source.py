"""The bytes of an input, and their text."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from vorocore.errors import InputError

MOST_BYTES = 4 << 30
MOST_EXPANSION = 1000  # of a compressed file; real tables stay below 100, and zeros just exceed it
_CHUNK = 1 << 24
_HEAD = 1 << 16
_START = 1 << 18

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Undecodable bytes arrive as surrogates. Windows-1252 leaves five bytes undefined.
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}


class Source:
    """A file to read, with the user's options. `notes` collects what the summary should say."""

    def __init__(self, name: str, data: bytes, options: Mapping[str, Any], exact: bool = False) -> None:
        self.name, self.data, self.options, self.exact = name, data, options, exact
        self.suffix = Path(name.lower().removesuffix(".gz")).suffix
        self.notes: list[str] = []
        self._file: tuple[str, tuple[int, ...]] | None = None

    @classmethod
    def open(cls, file: Any, options: Mapping[str, Any], exact: bool = False) -> "Source":
        """Read a path, "-" for standard input, or an open file."""
        name, stamp = source_name(file), None
        if hasattr(file, "read"):
            data = _all_of(file, MOST_BYTES)
            if isinstance(file, io.TextIOBase):
                options = {**options, "encoding": "utf-8"}
        elif file == "-":
            data = _all_of(sys.stdin.buffer, MOST_BYTES)
        else:
            try:
                with open(file, "rb") as stream:
                    if os.fstat(stream.fileno()).st_size > MOST_BYTES:
                        raise _too_large(MOST_BYTES)
                    stamp = _stamp(name)
                    data = stream.read() if os.path.isfile(file) else _all_of(stream, MOST_BYTES)
            except OSError as error:
                raise InputError(error.strerror or str(error)) from None
        if data.startswith(b"\x1f\x8b"):
            stamp = None
            try:
                data = _all_of(gzip.GzipFile(fileobj=io.BytesIO(data)), unpacked_limit(len(data)))
            except (OSError, EOFError, zlib.error) as error:
                raise InputError(f"the gzip data is damaged: {error}") from None
        if not data:
            raise InputError("the file is empty")
        source = cls(name, data, options, exact)
        if stamp and os.path.isfile(name) and name.lower().endswith((".csv", ".tsv", ".txt", ".dat")):
            source._file = os.path.realpath(name), stamp
        return source

    def _unchanged_path(self) -> str | None:
        """A path at which NumPy finds the same text, in UTF-8. It reads a path faster than anything else."""
        if self._file is None or self._marked_encoding() or self.options.get("encoding"):
            return None
        path, stamp = self._file
        return path if _stamp(path) == stamp and Path(path).suffix.lower() == self.suffix else None

    @cached_property
    def head(self) -> str:
        """The start of the text, without leading blanks, for recognising a format. It never fails."""
        start = self.data[:_HEAD].decode(self._marked_encoding() or "utf-8", "replace")
        return _unix_lines(start).lstrip("\ufeff \t\n")

    @cached_property
    def text(self) -> str:
        """The whole text, with "\\n" between lines."""
        encoding = self._marked_encoding() or self.options.get("encoding")
        try:
            text = self.data.decode(encoding or "utf-8")
        except LookupError:
            raise InputError(f"--encoding {encoding} is not a known text encoding") from None
        except UnicodeError as error:
            if encoding:
                raise InputError(f"the text is not {encoding} ({error}): see --encoding") from None
            text = self._legacy_text()
        if text[:_HEAD].count("\0") > 8:
            raise InputError("this is neither text nor a format that the installed plugins read")
        return _unix_lines(text).lstrip("\ufeff").rstrip("\x1a")

    def _start(self) -> str:
        """Whole lines from the start of `text`, enough to show a table's layout; all of it, if in doubt."""
        if len(self.data) > 4 * _START and self._unchanged_path():
            start = self.data[: self.data.rfind(b"\n", 0, _START) + 1]
            if start.count(b"\n") > 1000 and not start.count(b'"') % 2 and not self.options.get("skip_lines"):
                with suppress(UnicodeError):
                    return _unix_lines(start.decode("utf-8")).lstrip("\ufeff")
        return self.text

    def _marked_encoding(self) -> str | None:
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return encoding
        # Without a mark, UTF-16 shows in the zero half of each digit.
        even, odd = self.data[:2000:2], self.data[1:2000:2]
        for zeros, others, encoding in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
            if zeros.count(0) > 0.6 * len(zeros) and others.count(0) < 0.05 * len(others):
                return encoding
        return None

    def _legacy_text(self) -> str:
        """A code page cannot be told from the bytes. It changes no number, so warn and go on."""
        text, self._file = self.data.decode("utf-8", "surrogateescape"), None
        stray = re.search("[\udc80-\udcff]", text)
        assert stray is not None
        line = _unix_lines(text[: stray.start()]).count("\n") + 1
        sample = text[: stray.start() + _HEAD]
        if len(re.findall("[\udc80-\udcff]", sample)) > len(re.findall("[^\0-\x7f\udc80-\udcff]", sample)):
            text = self.data.removeprefix(codecs.BOM_UTF8).decode("ascii", "surrogateescape")
        self.notes.append(
            f"warning: line {line} is not UTF-8 and was read as Windows-1252; "
            "if its text comes out wrong, name the code page with --encoding"
        )
        return text.translate(_WESTERN)


def source_name(file: Any) -> str:
    if isinstance(file, str | os.PathLike):
        return "standard input" if file == "-" else os.fsdecode(file)
    name = getattr(file, "name", None) if hasattr(file, "read") else None
    return name if isinstance(name, str) else "the input"


def _stamp(path: str) -> tuple[int, ...]:
    try:
        status = os.stat(path)
    except OSError:
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns


def unpacked_limit(packed: int) -> int:
    return min(MOST_BYTES, max(MOST_EXPANSION * packed, _CHUNK))


def _unix_lines(text: str) -> str:
    return io.IncrementalNewlineDecoder(None, True).decode(text, True) if "\r" in text else text


def _all_of(stream: IO[Any] | gzip.GzipFile, limit: int) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        chunks.append(chunk.encode("utf-8", "replace") if isinstance(chunk, str) else chunk)
        size += len(chunk)
        if size > limit:
            raise _too_large(limit)
    return b"".join(chunks)


def _too_large(limit: int) -> InputError:
    if limit == MOST_BYTES:
        return InputError(f"the data is larger than the limit, {MOST_BYTES >> 30} GiB")
    return InputError(f"the file unpacks to more than the limit, {MOST_EXPANSION} times its size")
