"""Nuclei in a box, and the grains that grow from them."""

import math
import numbers
import reprlib
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vorocore import Diagram, InputError
from vorocore.protocol import Floats, Progress
from vorocore_circles.growth._births import Rate
from vorocore_circles.growth._sectors import Rivals, Sectors

Periodicity = bool | Literal["x", "y"]

MOST_NUCLEI = 10_000_000
_ON_THE_WALL = 1e-14  # of the box: nearer to a wall than this, a nucleus is measured as if it were this near
_DEFAULT_TOLERANCE = 1e-3  # of a mean grain's width
_LARGEST = 1e100


class Growth:
    """Grains that grow at `speed` from nuclei (x, y, birth time), until they meet or reach a wall.

    `periodic` says which axes of `box` are joined: both, none, or "x" or "y". A grain's id is its row.
    `diagram` is the diagram of the circles (x, y, −speed · birth time), whose cells are the finished grains.
    """

    def __init__(
        self, nuclei: Any = (), *, box: Sequence[float], speed: float = 1.0, periodic: Periodicity = True
    ) -> None:
        if not isinstance(periodic, bool | str) or periodic not in (True, False, "x", "y"):
            raise InputError(f"periodic must be True, False, 'x' or 'y', not {periodic!r}")
        self.box, self.speed = _checked_box(box), _positive(speed, "speed")
        self._exact_speed = _exact(speed)
        self._joined = [periodic is True or periodic == axis for axis in "xy"]
        self._low = np.array(self.box[:2])
        self._sides = self.box[2:] - self._low
        self._rate: Rate | None = None
        self._shapes: tuple[Sectors, Floats] | None = None
        try:
            rows = nuclei.tolist() if isinstance(nuclei, np.ndarray) else nuclei
            rows = list(rows.itertuples(index=False) if hasattr(rows, "itertuples") else rows)
        except TypeError:
            raise InputError(f"expected rows of (x, y, birth time), and got {reprlib.repr(nuclei)}") from None
        circles = [self._circle(row, index) for index, row in enumerate(rows)]
        ends = [end if joined else None for end, joined in zip(box, self._joined * 2, strict=True)]
        self.diagram = Diagram("circles", circles, periodic=ends if any(self._joined) else None)
        self._nuclei = [(float(x), float(y), float(birth)) for x, y, birth in rows]

    @classmethod
    def johnson_mehl(
        cls,
        rate: float | Callable[[float], float],
        *,
        box: Sequence[float],
        speed: float = 1.0,
        periodic: Periodicity = True,
        seed: int | None = None,
        progress: Progress | None = None,
    ) -> "Growth":
        """Nuclei born at random, `rate` or `rate(t)` per unit area and time, from 0 until the box is full."""
        growth, random = cls(box=box, speed=speed, periodic=periodic), _generator(seed)
        area, rate = growth._sides.prod(), rate if callable(rate) else _positive(rate, "rate")
        growth._rate = Rate(rate, growth._sides.max() / growth.speed)
        expected = growth._expected_nuclei()
        born, end = 0.0, math.inf
        while True:
            # The more nuclei, the sooner the end. So the end so far is checked only now and then.
            batch = max(16, len(growth) // 2, expected - len(growth))
            draws = random.random((batch, 3))
            totals = born - np.cumsum(np.log1p(-draws[:, 2]))
            births = growth._rate.times(totals / area, end).tolist()
            for (x, y), birth in zip(growth._places(draws[:, :2]).tolist(), births, strict=False):
                growth._add((x, y, -growth.speed * birth), (x, y, birth))
                if progress is not None and len(growth) % 256 == 0:
                    progress(len(growth), max(expected * 3 // 2, len(growth) + 1))
            if len(births) < batch:
                return growth
            born, end = totals[-1], growth.end_time()

    def _expected_nuclei(self) -> int:
        """Roughly how many are born until the box is nearly full."""
        assert self._rate is not None
        count = 16
        while len(times := self._rate.times(np.array([count / self._sides.prod()]), math.inf)):
            if math.pi * self.speed**2 * self._rate.squared_ages(times[0]) > math.log(count):
                break
            count += count // 8
            if count > MOST_NUCLEI:
                raise InputError(
                    f"this rate and speed need more than {MOST_NUCLEI:,} nuclei: take a smaller box"
                )
        return count

    @classmethod
    def simultaneous(
        cls,
        count: int,
        *,
        box: Sequence[float],
        speed: float = 1.0,
        periodic: Periodicity = True,
        seed: int | None = None,
    ) -> "Growth":
        """So many nuclei at random places, all born at time 0: the Voronoi growth model."""
        if (
            isinstance(count, bool)
            or not isinstance(count, int | np.integer)
            or not 0 <= count <= MOST_NUCLEI
        ):
            raise InputError(f"count must be a whole number from 0 to {MOST_NUCLEI:,}, not {count!r}")
        places = cls(box=box, speed=speed, periodic=periodic)._places(_generator(seed).random((count, 2)))
        return cls(np.column_stack([places, np.zeros(count)]), box=box, speed=speed, periodic=periodic)

    def _places(self, shares: Floats) -> Floats:
        # With 40 bits, doubles hold the periodic copies in most boxes, which is faster.
        result: Floats = self._low + self._sides * np.ldexp(np.floor(np.ldexp(shares, 40)), -40)
        return result

    def _circle(self, row: Any, index: int) -> tuple[Any, Any, Any]:
        try:
            x, y, birth = row
        except (TypeError, ValueError):
            raise InputError(f"expected (x, y, birth time), and got {reprlib.repr(row)}", [index]) from None
        for name, value in ("x", x), ("y", y), ("the birth time", birth):
            if not _is_number(value):
                raise InputError(f"{name} must be a finite number, not {reprlib.repr(value)}", [index])
        for axis, value in enumerate((x, y)):
            if not self._joined[axis] and not self.box[axis] <= float(value) <= self.box[axis + 2]:
                raise InputError(f"the nucleus at ({x}, {y}) lies beyond a wall of the box", [index])
        if self._exact_speed == 1 or birth == 0:
            return x, y, -birth
        radius = -self._exact_speed * _exact(birth)
        return x, y, float(radius) if float(radius) == radius else radius

    def nucleate(self, x: float, y: float, birth: float) -> int:
        """Add a nucleus, and return its id."""
        return self._add(self._circle((x, y, birth), len(self)), (float(x), float(y), float(birth)))

    def _add(self, circle: tuple[Any, Any, Any], nucleus: tuple[float, float, float]) -> int:
        self._shapes = None
        site = self.diagram.insert(circle)
        self._nuclei.append(nucleus)
        return site

    def __len__(self) -> int:
        """The number of nuclei, hidden ones included."""
        return len(self._nuclei)

    def __repr__(self) -> str:
        return f"<Growth of {len(self)} nuclei>"

    def nuclei(self) -> Floats:
        """(n, 3) x, y and the birth time, by id."""
        return np.array(self._nuclei).reshape(-1, 3)

    def hidden(self) -> NDArray[np.int64]:
        """The ids of the nuclei that are born inside a grain, or on its front."""
        return self.diagram.hidden()

    def neighbor_counts(self) -> NDArray[np.int64]:
        """How many other grains each finished grain borders on within the box."""
        pairs = self.diagram.neighbor_pairs()
        if not all(self._joined):
            pairs = pairs[self.diagram.shared_lengths(self.box) > 0]
        return np.bincount(pairs.reshape(-1), minlength=len(self)).astype(np.int64)

    # Grains at a time

    def areas(self, time: float = math.inf) -> Floats:
        """The true area of each grain."""
        sectors, births = self._measured()
        unit = self._sides.max()
        result: Floats = sectors.areas(self.speed * (_checked_time(time) - births) / unit) * unit * unit
        return result

    def fraction(self, times: ArrayLike) -> Any:
        """The transformed share of the box, at one time or at each of many."""
        return _at_each(times, lambda time: min(self.areas(time).sum() / self._sides.prod(), 1.0))

    def avrami(self, times: ArrayLike) -> Any:
        """The share that Kolmogorov's theory expects: for the rate, or else for these births anywhere."""
        births = self.nuclei()[:, 2]

        def expected(time: float) -> float:
            time = min(max(_checked_time(time), -_LARGEST), _LARGEST)
            if len(births) and time == _LARGEST:
                return 1.0
            if self._rate is not None:
                ages = self._rate.squared_ages(time)
            else:
                ages = np.square(np.maximum(time - births, 0)).sum() / self._sides.prod()
            return -math.expm1(-math.pi * self.speed**2 * ages)

        return _at_each(times, expected)

    def end_time(self) -> float:
        """When the box is full. Without nuclei that is never."""
        sectors, births = self._measured()
        finished = np.delete(births + sectors.farthest() * self._sides.max() / self.speed, self.hidden())
        return float(finished.max()) if len(finished) else math.inf

    def grains(self, time: float = math.inf, tolerance: float | None = None) -> NDArray[np.object_]:
        """Shapely polygons by id, within the box and drawn to `tolerance`; empty where there is no grain."""
        import shapely

        if tolerance is None:
            tolerance = _DEFAULT_TOLERANCE * math.sqrt(self._sides.prod() / max(len(self), 1))
        cells = self.diagram.cells(self.box, tolerance)
        sectors, births = self._measured()
        radii = self.speed * (_checked_time(time) - births)
        cells[radii <= 0] = shapely.Polygon()
        growing = np.flatnonzero(~shapely.is_empty(cells) & (radii < sectors.farthest() * self._sides.max()))
        if len(growing) == 0:
            return cells
        # A grain that crosses a periodic side grows into the box from copies of its nucleus.
        centres, radii = self._wrapped()[growing], radii[growing]
        turns = [[0, -1, 1] if joined else [0] for joined in self._joined]
        copies = centres[:, None] + self._sides * [(i, j) for i in turns[0] for j in turns[1]]
        gaps = np.maximum(self._low - copies, copies - self._low - self._sides).max(axis=2)
        grain, copy = np.nonzero(gaps < radii[:, None])
        quarter = math.ceil(math.pi / 4 / math.acos(1 - min(tolerance / radii.max(), 0.005)))
        discs = shapely.buffer(shapely.points(copies[grain, copy]), radii[grain], quad_segs=quarter)
        fronts = discs[copy == 0]
        for index, disc in zip(grain[copy > 0], discs[copy > 0], strict=True):
            fronts[index] = shapely.union(fronts[index], disc)
        # A buffer of zero drops the points and lines in which a front only touches a cell.
        pieces = shapely.intersection(cells[growing], fronts)
        mixed = ~np.isin(shapely.get_type_id(pieces), [3, 6])
        pieces[mixed] = shapely.buffer(pieces[mixed], 0)
        cells[growing] = shapely.orient_polygons(pieces)
        return cells

    def _wrapped(self) -> Floats:
        places = self.nuclei()[:, :2]
        return np.where(self._joined, self._low + (places - self._low) % self._sides, places)

    def _measured(self) -> tuple[Sectors, Floats]:
        if len(self.diagram) != len(self):
            raise InputError("the diagram of a Growth was changed directly: add nuclei with nucleate()")
        if self._shapes is None:
            births = self.nuclei()[:, 2]
            near, far = self._rivals(births)
            sectors = Sectors(near, len(self))
            if (matter := far.first_contact() < sectors.farthest()[far.grain]).any():
                sectors = Sectors(Rivals.joined([near, far.take(matter)]), len(self))
            self._shapes = sectors, births
        return self._shapes

    def _rivals(self, births: Floats) -> tuple[Rivals, Rivals]:
        """The box and the nearest copy of each neighbour; and the other copies, which large grains meet."""
        unit = self._sides.max()
        places, sides = (self._wrapped() - self._low) / unit, self._sides / unit
        pairs = self.diagram.neighbor_pairs().astype(np.intp)
        grain, other = np.vstack([pairs, pairs[:, ::-1]]).T
        offsets = places[other] - places[grain]
        offsets -= np.round(offsets / sides) * sides * self._joined
        # Nuclei that doubles cannot tell apart are given a side each.
        offsets[:, 0] = np.where(offsets.any(axis=1), offsets[:, 0], _ON_THE_WALL * np.sign(other - grain))
        head_starts = self.speed * (births[grain] - births[other]) / unit
        near, far = [Rivals.at(grain, offsets, head_starts)], [Rivals.at(grain[:0], offsets[:0], births[:0])]
        for across in ([1, 0], [0, 1], [1, 1]):
            if all(joined or not step for joined, step in zip(self._joined, across, strict=True)):
                far.append(Rivals.at(grain, offsets - np.copysign(sides, offsets) * across, head_starts))
        visible = np.delete(np.arange(len(self)), self.hidden())
        for axis, sign in (0, -1), (0, 1), (1, -1), (1, 1):
            to_wall = places[visible, axis] if sign < 0 else sides[axis] - places[visible, axis]
            mirrors = np.zeros((len(visible), 2))
            mirrors[:, axis] = sign * (
                sides[axis] if self._joined[axis] else 2 * np.maximum(to_wall, _ON_THE_WALL)
            )
            near.append(Rivals.at(visible, mirrors, np.zeros(len(visible))))
        return Rivals.joined(near), Rivals.joined(far)


def _is_number(value: Any) -> bool:
    try:
        return isinstance(value, numbers.Real | Decimal) and abs(float(value)) <= _LARGEST
    except (OverflowError, ValueError):
        return False


def _exact(value: Any) -> Fraction:
    return Fraction(value.item() if isinstance(value, np.generic) else value)


def _positive(value: Any, name: str) -> float:
    if not _is_number(value) or float(value) < 1 / _LARGEST:
        raise InputError(f"{name} must be a positive number, not {reprlib.repr(value)}")
    return float(value)


def _checked_box(box: Any) -> tuple[float, float, float, float]:
    if isinstance(box, Sequence | np.ndarray) and np.shape(box) == (4,) and all(map(_is_number, box)):
        xmin, ymin, xmax, ymax = map(float, box)
        if xmin < xmax and ymin < ymax:
            return xmin, ymin, xmax, ymax
    raise InputError(f"box must be (xmin, ymin, xmax, ymax) and have area, not {reprlib.repr(box)}")


def _checked_time(time: Any) -> float:
    if not isinstance(time, numbers.Real | Decimal) or math.isnan(time):
        raise InputError(f"a time must be a number, not {reprlib.repr(time)}")
    return float(time)


def _generator(seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number that is not negative, not {seed!r}") from None


def _at_each(times: ArrayLike, function: Callable[[float], float]) -> Any:
    array = np.asarray(times)
    return np.array([function(time) for time in array.reshape(-1).tolist()]).reshape(array.shape)[()]
