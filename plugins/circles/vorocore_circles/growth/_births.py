"""Birth times of a Poisson process whose rate depends on time."""

import math
import numbers
from collections.abc import Callable

import numpy as np

from vorocore import InputError
from vorocore.protocol import Floats

_STEPS_PER_DOUBLING = 512
_DOUBLINGS = 40  # either side of the time scale


class Rate:
    """Nuclei per unit area and time. It counts as constant over steps of 0.14% of the time so far."""

    def __init__(self, rate: float | Callable[[float], float], time_scale: float) -> None:
        self._rate = rate if callable(rate) else lambda _: rate
        self._last = math.ldexp(time_scale, _DOUBLINGS)
        self._times, self._rates, self._totals = np.zeros(1), np.empty(0), np.zeros(1)
        self._append(np.array([math.ldexp(time_scale, -_DOUBLINGS)]))

    def _append(self, times: Floats) -> None:
        steps = np.diff(times, prepend=self._times[-1])
        rates = np.array([self._at(time) for time in (times - steps / 2).tolist()])
        self._times, self._rates = np.append(self._times, times), np.append(self._rates, rates)
        with np.errstate(over="ignore"):
            self._totals = np.append(self._totals, self._totals[-1] + np.cumsum(rates * steps))

    def _at(self, time: float) -> float:
        rate = self._rate(time)
        if isinstance(rate, np.ndarray) and rate.ndim == 0:
            rate = rate.item()
        if not isinstance(rate, numbers.Real) or not 0 <= float(rate) < math.inf:
            raise InputError(
                f"the nucleation rate must be finite and not negative, and at t = {time:.3g} is {rate!r}"
            )
        return float(rate)

    def _extend(self) -> bool:
        if self._times[-1] >= self._last:
            return False
        self._append(self._times[-1] * 2 ** np.linspace(0, 1, _STEPS_PER_DOUBLING + 1)[1:])
        return True

    def times(self, totals: Floats, before: float) -> Floats:
        """When so many nuclei per unit area are due. `totals` ascend; those not due `before` are left out."""
        while self._totals[-1] <= totals[-1] and self._times[-1] < before and self._extend():
            pass
        totals = totals[totals < self._totals[-1]]
        step = np.searchsorted(self._totals, totals, side="right") - 1
        times: Floats = self._times[step] + (totals - self._totals[step]) / self._rates[step]
        return times[times < before]

    def squared_ages(self, time: float) -> float:
        """The expected sum of (time − birth)² over the nuclei of a unit area."""
        while self._times[-1] < time and self._extend():
            pass
        ages = np.maximum(time - self._times, 0)
        older, younger = ages[:-1], ages[1:]
        spans = np.diff(np.minimum(self._times, time))
        return float(self._rates @ (spans * (older * older + older * younger + younger * younger)) / 3)
