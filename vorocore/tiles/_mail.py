"""What tasks hand each other: parcels in scratch files, so that a worker that dies takes nothing with it."""

import pickle
import uuid
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from vorocore._numbers import Rows

Integers: TypeAlias = NDArray[np.int64]


class Ticket(NamedTuple):
    """Where a parcel lies."""

    file: str
    offset: int

    def fetch(self) -> Any:
        with open(self.file, "rb") as file:
            file.seek(self.offset)
            return pickle.load(file)


Tickets: TypeAlias = dict[int, Ticket]
"""By receiver."""


def post(folder: Path, parcels: Iterable[tuple[int, Any]]) -> Tickets:
    """Each attempt of a task has a file of its own, which nobody knows of until the task has succeeded."""
    name, tickets = str(folder / uuid.uuid4().hex), {}
    with open(name, "wb") as file:
        for receiver, parcel in parcels:
            tickets[receiver] = Ticket(name, file.tell())
            pickle.dump(parcel, file, pickle.HIGHEST_PROTOCOL)
    return tickets


def by_receiver(sent: Iterable[Tickets]) -> defaultdict[int, list[Ticket]]:
    boxes = defaultdict(list)
    for tickets in sent:
        for receiver, ticket in tickets.items():
            boxes[receiver].append(ticket)
    return boxes


def groups(keys: NDArray[np.integer]) -> Iterable[tuple[int, NDArray[np.intp]]]:
    """Each key with its places, in order."""
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    return zip(distinct.tolist(), np.split(order, starts[1:]), strict=False)


class Batch(NamedTuple):
    """Some of the sites."""

    ids: Integers
    rows: Rows

    def take(self, places: NDArray[np.integer]) -> "Batch":
        known = self.rows.exact
        kept = np.flatnonzero(np.isin(places, list(known))).tolist() if known else []
        exact = {row: known[int(places[row])] for row in kept}
        return Batch(self.ids[places], Rows(self.rows.values.take(places, axis=0), exact))

    @classmethod
    def united(cls, batches: list["Batch"]) -> "Batch":
        """Each site once, in the order of their ids."""
        starts = np.cumsum([0] + [len(batch.ids) for batch in batches]).tolist()
        exact = {
            start + row: numbers
            for start, batch in zip(starts, batches, strict=False)
            for row, numbers in batch.rows.exact.items()
        }
        ids = np.concatenate([batch.ids for batch in batches])
        whole = cls(ids, Rows(np.concatenate([batch.rows.values for batch in batches]), exact))
        return whole.take(np.unique(ids, return_index=True)[1])
