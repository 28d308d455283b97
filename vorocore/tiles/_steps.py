"""The tasks, in the order in which they run. Each reads parcels and posts new ones.

A tile owns the sites whose centres lie in it. Those whose cells, among the tile's own sites, reach out of
it are its *seam*. A tile's halo is every other tile's seam sites that reach it, and with the halo its diagram
is right within the tile. That settles all but the seam, whose cells are put together from what each tile
that they reach found beside them.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from vorocore._dual_graph import centres
from vorocore._halo import around, meeting, within
from vorocore._model import Model, Recipe
from vorocore.cells.clip import Region
from vorocore.protocol import Floats
from vorocore.tiles import _parquet
from vorocore.tiles._layout import Layout
from vorocore.tiles._mail import Batch, Integers, Ticket, Tickets, groups, post
from vorocore.tiles._patch import Patch


class Job(NamedTuple):
    recipe: Recipe
    scratch: Path
    part_size: int
    """Rows are read and written in parts of this size."""
    sampled_share: float
    cells: bool
    tolerance: float | None

    def centres(self, batch: Batch) -> Floats:
        return centres(Model(self.recipe).site_type, batch.rows.values)


def stored(job: Job, batch: Batch) -> tuple[Ticket, Floats]:
    """A part of the input, and a sample of its centres."""
    size = len(batch.ids)
    rows = np.random.default_rng(batch.ids[0]).choice(
        size, int(np.ceil(size * job.sampled_share)), replace=False
    )
    return post(job.scratch, [(0, batch)])[0], job.centres(batch.take(rows))


def read(job: Job, piece: _parquet.Piece) -> list[tuple[Ticket, Floats]]:
    return [stored(job, batch) for batch in _parquet.batches(piece, job.part_size) if len(batch.ids)]


def deal(job: Job, layout: Layout, part: Ticket) -> Tickets:
    batch: Batch = part.fetch()
    return post(
        job.scratch, ((tile, batch.take(rows)) for tile, rows in groups(layout.owners(job.centres(batch))))
    )


def explore(job: Job, layout: Layout, tile: int, own: list[Ticket]) -> tuple[Tickets, Floats]:
    """Send the seam sites to the tiles that they reach, and to their own. Also gives the sites' bounds."""
    patch = Patch(job.recipe, Batch.united([ticket.fetch() for ticket in own]), layout.frame)
    boxes, beyond = patch.reach
    seam = np.flatnonzero(beyond | ~within(boxes, layout.tiles[tile]))
    site, reached = meeting(boxes[seam], layout.tiles)
    parcels = {other: seam[site[places]] for other, places in groups(reached)}
    parcels[tile] = seam
    if beyond.any():
        parcels[layout.far] = np.flatnonzero(beyond)
    tickets = post(job.scratch, ((other, (tile, patch.batch.take(rows))) for other, rows in parcels.items()))
    return tickets, around(patch.model.site_type.bounds(patch.model.slots()))


class _Finding(NamedTuple):
    """What one tile knows of the seam sites of another, or of its own."""

    seam: Integers
    hidden: Integers
    sites: Batch
    """These, and enough others to confine their cells."""


def build(
    job: Job, frame: Floats, region: Region, own: list[Ticket], halo: list[Ticket]
) -> tuple[Tickets, Tickets]:
    """The results within the seam, and the findings for each tile that has seam sites here."""
    seams: list[tuple[int, Batch]] = [ticket.fetch() for ticket in halo]
    batch = Batch.united([ticket.fetch() for ticket in own] + [seam for _, seam in seams])
    patch, owners = Patch(job.recipe, batch, frame, to_draw=job.cells), np.full(len(batch.ids), -1)
    for tile, seam in seams:
        owners[np.searchsorted(batch.ids, seam.ids)] = tile
    links, is_triangulated = patch.links(owners >= 0)
    findings = []
    for tile, seam in seams:
        rows = np.searchsorted(batch.ids, seam.ids)
        chosen = np.union1d(rows, links[owners[links[:, 0]] == tile, 1])
        if not is_triangulated and not patch.hidden[rows].all():
            chosen = patch.with_cover(rows[~patch.hidden[rows]], chosen)
        if len(rows):
            findings.append((tile, _Finding(seam.ids, seam.ids[patch.hidden[rows]], batch.take(chosen))))
    return _results(job, patch, owners < 0, patch.hidden, region), post(job.scratch, findings)


def stitch(job: Job, frame: Floats, region: Region, tickets: list[Ticket]) -> Tickets:
    """The results for one tile's seam."""
    findings: list[_Finding] = [ticket.fetch() for ticket in tickets]
    patch = Patch(job.recipe, Batch.united([finding.sites for finding in findings]), frame, to_draw=job.cells)
    seam = np.isin(patch.batch.ids, np.concatenate([finding.seam for finding in findings]))
    hidden = np.isin(patch.batch.ids, np.concatenate([finding.hidden for finding in findings]))
    return _results(job, patch, seam, hidden, region)


def _results(job: Job, patch: Patch, wanted: Any, hidden: Any, region: Region) -> Tickets:
    if not wanted.any():
        return {}
    table = patch.measured(wanted, hidden, region, job.cells, job.tolerance)
    parts = groups(patch.batch.ids[wanted] // job.part_size)
    return post(job.scratch, ((part, table.take(rows)) for part, rows in parts))


def write(folder: Path, part: int, tickets: list[Ticket]) -> tuple[int, int, int]:
    """One file of the result, in input order. Counts hidden and approximate sites, and neighbours."""
    table = pa.concat_tables([ticket.fetch() for ticket in tickets]).sort_by("id")
    _parquet.write_part(folder, part, table)
    hidden, doubtful, neighbors = (
        int(table[name].to_numpy().sum()) for name in ("hidden", "approximate", "neighbors")
    )
    return hidden, doubtful, neighbors
