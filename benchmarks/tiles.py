"""Circles from Parquet to Parquet in tiles: the time, each worker's peak memory, and the speed-up.

python benchmarks/tiles.py --sites 20000000 --workers 1 2
"""

import argparse
import math
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from vorocore.tiles import tiled
from vorocore.tiles._cluster import connected

HALF_SIDE = 1e6
FILE_ROWS = 1_000_000


def write_circles(folder: Path, count: int) -> None:
    """Those of the workload circles-95, in no spatial order, a file at a time."""
    folder.mkdir()
    rng, largest = np.random.default_rng(0), 2 * HALF_SIDE * math.sqrt(0.21 / count)
    for number, start in enumerate(range(0, count, FILE_ROWS)):
        size = min(FILE_ROWS, count - start)
        x, y = rng.uniform(-HALF_SIDE, HALF_SIDE, (2, size))
        table = pa.table({"x": x, "y": y, "r": rng.uniform(0, largest, size)})
        pq.write_table(table, folder / f"part-{number:04}.parquet")


def usage() -> tuple[float, float]:
    """This process's peak resident memory in GB, and its CPU seconds."""
    used = resource.getrusage(resource.RUSAGE_SELF)
    return used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9, used.ru_utime + used.ru_stime


def run(folder: Path, workers: int, tile_size: int, cells: bool) -> float:
    clip, started = (-HALF_SIDE, -HALF_SIDE, HALF_SIDE, HALF_SIDE), time.perf_counter()
    with connected(None, workers, folder) as client:
        before = set(client.run(usage))
        result = tiled(
            "circles",
            folder / "in",
            output=folder / "out",
            clip=clip,
            cells=cells,
            tile_size=tile_size,
            scheduler=client,
        )
        seconds, used = time.perf_counter() - started, client.run(usage)
    if set(used) != before:
        sys.exit("a worker was restarted, so its peak memory is unknown")
    area = math.fsum(batch["area"].to_numpy().sum() for batch in result.dataset.to_batches(["area"]))
    error = area / (2 * HALF_SIDE) ** 2 - 1
    print(
        f"{workers} worker(s): {seconds:.1f} s, {sum(cpu for _, cpu in used.values()):.1f} s of CPU; "
        f"peak GB {', '.join(f'{memory:.2f}' for memory, _ in used.values())} (client {usage()[0]:.2f}); "
        f"{result.hidden_count:,} hidden, {result.pair_count:,} pairs, areas sum to the box {error:+.0e}",
        flush=True,
    )
    if abs(error) > 1e-9:
        sys.exit("the areas are wrong")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=20_000_000)
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--tile-size", type=int, default=250_000)
    parser.add_argument("--cells", action="store_true", help="write the polygons too")
    parser.add_argument("--folder", help="for the data, which are deleted afterwards: 500 bytes a circle")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=arguments.folder) as name:
        write_circles(Path(name, "in"), arguments.sites)
        print(f"{arguments.sites:,} circles, in tiles of {arguments.tile_size:,}", flush=True)
        times = [run(Path(name), count, arguments.tile_size, arguments.cells) for count in arguments.workers]
    for count, seconds in zip(arguments.workers[1:], times[1:], strict=True):
        print(f"speed-up of {count} workers over {arguments.workers[0]}: {times[0] / seconds:.2f}")


if __name__ == "__main__":
    main()
