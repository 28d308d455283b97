"""An ordinary diagram of copies of periodic sites."""

import numpy as np
from numpy.typing import NDArray

from vorocore._model import Model, Recipe
from vorocore._numbers import Rows
from vorocore._site_table import SiteTable, _grown
from vorocore.errors import InputError
from vorocore.periodic.box import Box, Copies
from vorocore.protocol import Ids, Progress


class Plane:
    """Its model's slots are "places", to tell them from the slots of the sites that are copied."""

    def __init__(
        self, recipe: Recipe, table: SiteTable, box: Box, copies: Copies, progress: Progress | None = None
    ) -> None:
        self._table, self._box = table, box
        self.model = Model(recipe, warns=False)
        copies = copies[np.argsort(table.ids[copies[:, 0]], kind="stable")]  # the lowest id has the cell
        try:
            self.model.build(self._rows(copies), np.arange(len(copies), dtype=np.int32), progress)
        except InputError as error:
            raise _among_originals(error, copies) from None
        self._copies = copies[self.model.table.ids]
        self.homes = np.full(table.count, -1, dtype=np.int32)
        """For each slot, the place of the copy that is not shifted."""
        self.homes[self.origins[self.is_home]] = np.flatnonzero(self.is_home)

    @property
    def copies(self) -> Copies:
        """By place, removed ones included."""
        return self._copies[: self.model.table.count]

    @property
    def origins(self) -> NDArray[np.int64]:
        return self.copies[:, 0]

    @property
    def is_home(self) -> NDArray[np.bool_]:
        result: NDArray[np.bool_] = (self.copies[:, 1] == 0) & (self.copies[:, 2] == 0)
        return result

    def halo(self) -> Copies:
        """The shifted copies that are present."""
        places = self.model.slots()
        return self.copies[places[~self.is_home[places]]]

    def _rows(self, copies: Copies) -> Rows:
        moved = np.flatnonzero(copies[:, 1] | copies[:, 2])
        rows = self._table.rows(copies[:, 0].astype(np.int32))
        return (
            self._box.shifted(rows, self.model.site_type.columns, moved, copies[moved, 1:])
            if len(moved)
            else rows
        )

    def add(self, copy: Copies) -> None:
        """Insert one copy, of the latest site. If the kind refuses it, nothing changes."""
        place = self.model.table.count
        self._copies, self.homes = _grown(self._copies, place + 1), _grown(self.homes, self._table.count)
        self._copies[place] = copy
        try:
            self.model.insert(self._rows(copy[None]), place)
        except InputError as error:
            self.model.withdraw(place)
            raise _among_originals(error, self._copies) from None
        if not copy[1:].any():
            self.homes[copy[0]] = place

    def drop(self, slot: int) -> None:
        """Remove all copies of a site."""
        for place in np.flatnonzero(self.origins == slot).tolist():
            if self.model.present[place]:
                self.model.remove(place)

    def at_home(self, places: Ids) -> Ids:
        """The slots of those that are not shifted."""
        copies = self._copies[places]
        return np.array(copies[(copies[:, 1] | copies[:, 2]) == 0, 0], dtype=np.int32)

    def leads_at_home(self, rows: Ids) -> NDArray[np.bool_]:
        """Marks one of all the translates of each edge or triangle: that whose least copy is not shifted."""
        least = self.copies[rows[:, 0]]
        for column in rows.T[1:]:
            other = self.copies[column]
            slot, x, y = (other - least).T
            least = np.where((np.where(slot != 0, slot, np.where(x != 0, x, y)) < 0)[:, None], other, least)
        result: NDArray[np.bool_] = (least[:, 1] | least[:, 2]) == 0
        return result


def _among_originals(error: InputError, copies: Copies) -> InputError:
    named = copies[list(error.rows)]
    across = len(np.unique(named[:, 1:], axis=0)) > 1
    return type(error)(
        error.reason + (" (across the periodic boundary)" if across else ""), named[:, 0].tolist()
    )
