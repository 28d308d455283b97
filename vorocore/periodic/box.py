"""A periodic box, and exact shifts by its periods."""

import math
import re
import reprlib
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vorocore._halo import OUTWARDS, meets
from vorocore._numbers import Rows, as_rows
from vorocore.errors import InputError, UnsupportedError
from vorocore.protocol import Floats

Copies: TypeAlias = NDArray[np.int64]
"""(c, 3) a site, and by how many periods in x and in y it is shifted."""

MOST_COPIES = 20_000_000
_NAMES = "xmin", "ymin", "xmax", "ymax"
_SHORTEST = 2.0**-40  # of a period, as a share of the box's coordinates; doubles must tell copies apart


class Box:
    def __init__(self, given: Any) -> None:
        self.ends = ends = tuple(_ends(given))
        self.axes = [axis for axis in (0, 1) if ends[axis] is not None]
        """The periodic ones."""
        self.bounds = np.inf * OUTWARDS
        self.exact_periods = [Fraction(0), Fraction(0)]
        self._lows = [Fraction(0), Fraction(0)]
        for axis in self.axes:
            low, high = ends[axis], ends[axis + 2]
            assert low is not None
            assert high is not None
            if low >= high:
                raise InputError(f"periodic is (xmin, ymin, xmax, ymax), and {reprlib.repr(given)} is empty")
            if high - low < Fraction(_SHORTEST) * max(abs(low), abs(high), Fraction(1e-138)):
                raise InputError(f"the periodic box {reprlib.repr(given)} is too small for its coordinates")
            self._lows[axis], self.exact_periods[axis] = low, high - low
            self.bounds[axis], self.bounds[axis + 2] = float(low), float(high)
        self.periods = np.array([float(period) for period in self.exact_periods])
        """Zero along an open axis."""
        self.is_periodic = np.tile(self.periods > 0, 2)
        """For each of the four sides."""

    def offsets(self, shifts: NDArray[np.int64]) -> Floats:
        """What to add to a box in order to shift it, but for rounding."""
        return np.tile(shifts * self.periods, 2)

    def wrapped(self, rows: Rows, columns: Sequence[str]) -> Rows:
        """Each row shifted so that its least x and y lie in the box, the upper sides excluded."""
        shifts: NDArray[Any] = np.zeros((len(rows.values), 2), dtype=object)
        moved = np.zeros(len(shifts), dtype=np.bool_)
        for axis in self.axes:
            places = coordinate_columns(tuple(columns))[axis]
            least = rows.values[:, places].min(axis=1)
            # Rounding is monotonic, so a strict inequality between doubles holds for the true numbers.
            doubtful = np.flatnonzero((least <= self.bounds[axis]) | (least >= self.bounds[axis + 2]))
            if len(doubtful) == 0:
                continue
            low, period = self._lows[axis], self.exact_periods[axis]
            # The quotient is off by a few 2**-53 of the two operands, counted in periods.
            with np.errstate(over="ignore", invalid="ignore"):
                turns = (least[doubtful] - self.bounds[axis]) / self.periods[axis]
                error = 2.0**-48 * (np.abs(least[doubtful]) + abs(self.bounds[axis])) / self.periods[axis]
                clear = (np.floor(turns - error) == np.floor(turns + error)) & (error > 0) & (error < 1)
            shifts[doubtful[clear], axis] = -np.floor(turns[clear]).astype(np.int64)
            for row in doubtful[~clear].tolist():
                true = min(rows.exact[row][i] for i in places) if row in rows.exact else Fraction(least[row])
                shifts[row, axis] = -((true - low) // period)
            moved[doubtful] = True
        if not moved.any():
            return rows
        return self.shifted(rows, columns, np.flatnonzero(moved), shifts[moved])

    def shifted(self, rows: Rows, columns: Sequence[str], which: NDArray[Any], shifts: NDArray[Any]) -> Rows:
        """All the rows, with some of them shifted by whole periods, exactly."""
        values, exact = rows.values.copy(), dict(rows.exact)
        slow = np.isin(which, list(exact)) if exact else np.zeros(len(which), dtype=np.bool_)
        places = coordinate_columns(tuple(columns))
        steps: list[dict[int, Fraction]] = [{}, {}]
        for axis in self.axes:
            turns, index = np.unique(shifts[:, axis], return_inverse=True)
            steps[axis] = {turn: turn * self.exact_periods[axis] for turn in turns.tolist()}
            step = np.array([float(value) for value in steps[axis].values()])[index]
            slow |= np.array([float(value) != value for value in steps[axis].values()], dtype=np.bool_)[index]
            for place in places[axis]:
                before = values[which, place]
                values[which, place] = after = before + step
                # A sum is exact if and only if taking the larger term from it leaves the smaller one.
                slow |= (after - before != step) | (after - step != before)
        for row, shift in zip(which[slow].tolist(), shifts[slow].tolist(), strict=True):
            true = list(exact.pop(row, None) or map(Fraction, rows.values[row].tolist()))
            for axis in self.axes:
                if shift[axis]:
                    for place in places[axis]:
                        true[place] += steps[axis][shift[axis]]
            values[row] = nearest = [float(number) for number in true]
            if any(a.as_integer_ratio() != b.as_integer_ratio() for a, b in zip(nearest, true, strict=True)):
                exact[row] = tuple(true)
        return Rows(values, exact)

    def copies_meeting(self, boxes: Floats, region: Floats) -> Copies:
        """All the shifts of each box that meet a region, and perhaps those that miss it by a rounding."""
        if len(boxes) == 1 and self._meets_unshifted_only(boxes[0].tolist(), region.tolist()):
            return np.zeros((1, 3), dtype=np.int64)
        rows = np.flatnonzero(meets(boxes, np.where(self.is_periodic, np.inf * OUTWARDS, region)))
        first, counts = np.zeros((len(rows), 2)), np.ones((len(rows), 2))
        for axis in self.axes:
            low, high = boxes[rows, axis], boxes[rows, axis + 2]
            error = 2.0**-48 * (np.abs(low) + np.abs(high) + abs(region[axis]) + abs(region[axis + 2]))
            with np.errstate(over="ignore", invalid="ignore"):
                first[:, axis] = np.ceil((region[axis] - high - error) / self.periods[axis])
                last = np.floor((region[axis + 2] - low + error) / self.periods[axis])
                counts[:, axis] = np.maximum(last - first[:, axis] + 1, 0)
        if not (
            counts.max(initial=0) <= MOST_COPIES and counts.prod(axis=1).sum() <= MOST_COPIES + 9 * len(rows)
        ):
            raise InputError(
                f"this takes more than {MOST_COPIES:,} periodic copies: "
                "a site or the clip region spans too many periods, or lies too many away"
            )
        wide, high = counts.astype(np.int64).T
        row = np.repeat(np.arange(len(rows)), wide * high)
        place = np.arange(len(row)) - (np.cumsum(wide * high) - wide * high)[row]
        shifts = first.astype(np.int64)[row] + np.column_stack(np.divmod(place, high[row]))
        return np.column_stack([rows[row], shifts])

    def _meets_unshifted_only(self, box: list[float], region: list[float]) -> bool:
        """A short cut for insertions away from the sides."""
        return all(
            region[axis] <= box[axis] <= box[axis + 2] <= region[axis + 2]
            and (
                period == 0
                or max(region[axis + 2] - box[axis], box[axis + 2] - region[axis]) < 0.999 * period
            )
            for axis, period in enumerate(self.periods.tolist())
        )


@cache
def coordinate_columns(columns: tuple[str, ...]) -> list[list[int]]:
    """The places of the x's and of the y's in a row."""
    places = [[i for i, name in enumerate(columns) if re.fullmatch(axis + r"\d*", name)] for axis in "xy"]
    if not all(places):
        raise UnsupportedError(
            f"a periodic box shifts columns named x and y, or x1, y1 and so on, not {', '.join(columns)}"
        )
    return places


def _ends(given: Any) -> list[Fraction | None]:
    is_row = isinstance(given, tuple | list) or (isinstance(given, np.ndarray) and given.ndim == 1)
    if not is_row or len(given) != 4:
        raise InputError(f"periodic is (xmin, ymin, xmax, ymax), not {reprlib.repr(given)}")
    is_open = [
        end is None or (isinstance(end, float) and end == math.inf * sign)
        for end, sign in zip(given, OUTWARDS, strict=True)
    ]
    if is_open[:2] != is_open[2:] or all(is_open):
        raise InputError(
            "periodic needs both ends of at least one axis, and None for both ends of an open one, "
            f"not {reprlib.repr(given)}"
        )
    try:
        row = as_rows([[0 if skip else end for end, skip in zip(given, is_open, strict=True)]], _NAMES)
    except InputError as error:
        raise InputError(f"periodic: {error.reason}") from None
    numbers = row.exact.get(0) or map(Fraction, row.values[0].tolist())
    return [None if skip else number for number, skip in zip(numbers, is_open, strict=True)]
