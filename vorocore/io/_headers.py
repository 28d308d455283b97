"""Column names: the same however they are spelt, and with their units."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

METRES = {
    "km": Fraction(1000),
    "m": Fraction(1),
    "dm": Fraction(1, 10),
    "cm": Fraction(1, 100),
    "mm": Fraction(1, 10**3),
    "µm": Fraction(1, 10**6),
    "nm": Fraction(1, 10**9),
    "Å": Fraction(1, 10**10),
    "in": Fraction(254, 10**4),
    "ft": Fraction(3048, 10**4),
}
_SPELLINGS = {
    "km": "km kilometre kilometer",
    "m": "m metre meter",
    "dm": "dm",
    "cm": "cm centimetre centimeter",
    "mm": "mm millimetre millimeter",
    "µm": "μm um micron micrometre micrometer",
    "nm": "nm nanometre nanometer",
    "Å": "å angstrom ångström",
    "in": "in inch inches",
    "ft": "ft foot feet",
    "px": "px pix pixel",
    "deg": "deg degree °",
    "rad": "rad radian",
}
_UNITS = {
    word + plural: unit
    for unit, words in _SPELLINGS.items()
    for word in words.split()
    for plural in (("", "s") if len(word) > 2 else ("",))
}
_PLACES = ("centre", "center", "centroid", "pos", "position", "coord", "coordinate", "location", "c")
_USUAL = {
    axis: (axis, *others, *(axis + word for word in _PLACES), *(word + axis for word in _PLACES))
    for axis, others in {
        "x": ("easting", "east", "longitude", "lon", "lng", "long"),
        "y": ("northing", "north", "latitude", "lat"),
    }.items()
}
GEOMETRY_NAMES = ("wkt", "geometry", "geom", "the_geom", "wkt_geom", "geometry_wkt", "shape")
_LONGEST_NAME = 300


class Heading(NamedTuple):
    whole: str
    stem: str
    """Without the unit."""
    unit: str

    def is_one_of(self, keys: Iterable[str]) -> bool:
        return any(
            self.stem.endswith(key[1:]) if key.startswith("*") else key in (self.whole, self.stem)
            for key in keys
        )


@lru_cache(maxsize=1 << 16)
def heading(name: str) -> Heading:
    text = unicodedata.normalize("NFKC", name[:_LONGEST_NAME]).strip()
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()
    words = _words(text)
    whole = "".join(words)
    if (bracket := re.fullmatch(r"(.+?)[(\[{]([^(\[{]*)[)\]}]", text)) and (stem := _words(bracket[1])):
        inside = bracket[2].strip().removeprefix("in ")
        return Heading(whole, "".join(stem), unit_of(inside) or inside)
    if len(words) > 1 and (unit := unit_of(words[-1])):
        return Heading(whole, "".join(words[:-2] if words[1:-1][-1:] == ["in"] else words[:-1]), unit)
    return Heading(whole, whole, "deg" if whole in ("longitude", "lon", "lng", "latitude", "lat") else "")


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+|°", text)


def unit_of(text: str) -> str:
    """The unit that a word spells, or nothing."""
    return _UNITS.get(unicodedata.normalize("NFKC", text).casefold().replace(" ", "").strip("()[]."), "")


def is_known(unit: str) -> bool:
    return unit in _SPELLINGS


def keys_of(role: str, names: Sequence[str] = ()) -> list[str]:
    names = names or _USUAL.get(role, (role,))
    return ["*" * name.startswith("*") + heading(name).whole for name in names]


class Vocabulary:
    """The names by which a header is told from a title."""

    def __init__(self, keys: Iterable[str]) -> None:
        self._keys = set(keys) - {""}
        self._endings = tuple(key[1:] for key in self._keys if key.startswith("*"))
        self._geometry = set(keys_of("", GEOMETRY_NAMES))

    def score(self, cells: Sequence[Any]) -> int:
        """How many known names a row has. A header has at least two; a geometry counts as two."""
        headings = {heading(cell) for cell in cells if isinstance(cell, str)}
        known = sum(
            name.whole in self._keys or name.stem in self._keys or name.stem.endswith(self._endings)
            for name in headings
        )
        return known + 2 * any(name.whole in self._geometry for name in headings)
