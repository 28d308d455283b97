"""Tiled results against the single diagram's."""

import contextlib
import os
import signal
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from vorocore import Diagram, InputError, UnsupportedError, plugins
from vorocore_circles._benchmarks.workloads import WORKLOADS
from vorocore_power import Power

distributed = pytest.importorskip("distributed")
pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")

from vorocore.tiles import _cluster, _run, _steps, tiled  # noqa: E402


class InProcess:
    """The same tasks without Dask, which is quicker for many small cases."""

    def __init__(self, *_):
        pass

    def each(self, function, tasks, share):
        return [function(*arguments) for arguments in tasks]


@contextlib.contextmanager
def in_process():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_run, "Runner", InProcess)
        patch.setattr(_run, "connected", lambda *_: contextlib.nullcontext())
        patch.setattr(_run, "_PART_SIZE", 170)
        yield


def assert_same(result, diagram, clip=None, labels=None):
    assert result.neighbor_pairs(labels=labels).tolist() == diagram.neighbor_pairs(labels=labels).tolist()
    assert result.hidden().tolist() == diagram.hidden().tolist()
    assert (result.hidden_count, result.pair_count) == (len(diagram.hidden()), len(diagram.neighbor_pairs()))
    for name in "areas", "perimeters", "shared_lengths":
        expected = getattr(diagram, name)(clip, labels=labels)
        noise = 1e-11 * expected.max(initial=0)
        np.testing.assert_allclose(getattr(result, name)(labels=labels), expected, rtol=1e-8, atol=noise)


def check(kind, sites, tile_size, clip=None, cells=False, **options):
    with in_process():
        result = tiled(kind, sites, tile_size=tile_size, clip=clip, cells=cells, **options)
    diagram = Diagram(kind, sites, **options)
    assert_same(result, diagram, clip)
    return result, diagram


def needs(kind):
    if kind not in plugins.installed().kinds:
        pytest.skip(f"{kind} is not installed")


@pytest.mark.parametrize("name", WORKLOADS)
def test_circle_workloads(name):
    result, diagram = check("circles", WORKLOADS[name].sites(500), 60, cells=True)
    cells, expected = result.cells(), diagram.cells()
    assert shapely.coverage_is_valid(cells[~shapely.is_empty(cells)])
    np.testing.assert_allclose(shapely.area(cells), shapely.area(expected), rtol=1e-6)


@pytest.mark.filterwarnings("ignore::vorocore.ApproximationWarning")
@pytest.mark.parametrize(("kind", "size"), [("ellipses", 36), ("kgon", 40)])
def test_other_workloads(kind, size):
    needs(kind)
    offered = plugins.installed().collect("vorocore_benchmarks")
    workloads = [item for item in offered if getattr(item, "kind", None) == kind and hasattr(item, "sites")]
    if not workloads:
        pytest.skip(f"{kind} declares no workloads")
    for workload in workloads[:5]:
        check(kind, workload.sites(size), 10, **workload.options)


small = st.integers(0, 6)


@pytest.mark.parametrize(("kind", "examples"), [("circles", 20), (Power, 8), ("rings", 8)])
def test_small_grids(kind, examples):
    if kind == "rings":
        needs(kind)

    @settings(max_examples=examples, deadline=None, derandomize=True, database=None)
    @given(st.lists(st.tuples(small, small, st.integers(0, 3)), max_size=9), st.integers(1, 3))
    def agree(sites, tile_size):
        check(kind, sites, tile_size)

    agree()


def test_uneven_density_a_giant_and_a_clip_with_a_hole():
    rng = np.random.default_rng(0)
    cluster, sparse = rng.normal(0, 0.01, (300, 3)), rng.uniform(-50, 50, (40, 3)) * (1, 1, 0.02)
    sites = np.vstack([cluster * (1, 1, 0.01), sparse, [(60, 0, 45), (1e9, 1e9, 1)], np.full((50, 3), -7.0)])
    clip = shapely.box(-40, -30, 30, 70) - shapely.Point(0, 0).buffer(0.004)
    result, diagram = check("circles", sites, 25, clip, cells=True)
    labels = rng.integers(0, 9, len(sites))
    assert_same(result, diagram, clip, labels)
    assert shapely.area(result.cells(labels=labels)) == pytest.approx(
        diagram.areas(clip, labels=labels), rel=0.01
    )


def test_no_task_gets_much_more_than_its_tile_beside_a_dense_cluster(monkeypatch):
    rng, sizes, patch = np.random.default_rng(1), [], _steps.Patch
    places = np.vstack([rng.normal(0, 1, (20_000, 2)), rng.uniform(-1e3, 1e3, (30, 2)), [(1e13, 0)]])
    monkeypatch.setattr(_steps, "Patch", lambda *a, **k: (sizes.append(len(a[1].ids)), patch(*a, **k))[1])
    with in_process():
        monkeypatch.setattr(_run, "_PART_SIZE", 10_000)
        tiled(
            "circles", np.column_stack([places, np.zeros(len(places))]), tile_size=2500, clip=(-9, -9, 9, 9)
        )
        monkeypatch.undo()
    assert 2500 < max(sizes) < 3500


def test_numbers_that_doubles_do_not_hold(tmp_path):
    tenths = [
        (Decimal(i) / 10, Decimal(j) / 10, Decimal(i + j) % 2 / 100) for i in range(6) for j in range(6)
    ]
    _, diagram = check("circles", [tuple(map(Fraction, row)) for row in tenths], 8)
    pq.write_table(pa.table(list(zip(*tenths, strict=True)), names=list("XYR")), tmp_path / "a.parquet")
    with in_process():
        assert_same(tiled("circles", tmp_path / "a.parquet", tile_size=8), diagram)


def write_sites(folder, sites, files):
    folder.mkdir()
    for number, part in enumerate(np.array_split(sites, files)):
        table = pa.table({"radius": part[:, 2], "x": part[:, 0], "y": part[:, 1]})
        pq.write_table(table, folder / f"part.{number}.parquet", row_group_size=25)


def test_parquet_in_and_out(tmp_path):
    sites, source, output = WORKLOADS["circles-80"].sites(600), tmp_path / "in", tmp_path / "out"
    write_sites(source, sites, 12)
    options = {"columns": ("x", "y", "radius"), "tile_size": 200}
    with in_process():
        tiled("circles", [], output=output)
        result = tiled("circles", source, output=output, **options)
        assert_same(result, Diagram("circles", sites))
        table = pq.read_table(output)
        assert table["id"].to_pylist() == list(range(600))
        assert table["r"].to_pylist() == sites[:, 2].tolist()
        with pytest.raises(UnsupportedError, match="cells=True"):
            result.cells()
        with pytest.raises(InputError, match="no column 'r'"):
            tiled("circles", source)
        with pytest.raises(InputError, match="not an earlier result"):
            tiled("circles", sites, output=source)
        for bad, message in (None, "x is missing"), (np.nan, "x is NaN"):
            pq.write_table(pa.table({"x": [1.0, bad], "y": [0, 0], "radius": [0, 0]}), source / "z.parquet")
            with pytest.raises(InputError, match=f"row 601: {message}"):
                tiled("circles", source, output=output, **options)
        (source / "z.parquet").write_text("x,y,r")
        with pytest.raises(InputError, match=r"z\.parquet cannot be read"):
            tiled("circles", source, output=output, **options)
    assert pq.read_table(output).equals(table)
    assert sorted(os.listdir(tmp_path)) == ["in", "out"]


def test_segments_that_cross_between_tiles_are_refused():
    needs("kgon")
    sites = [(3 * i, 0, 3 * i + 1, 1) for i in range(12)] + [(-5, 5, 40, 5), (35, 4, 35, 6)]
    with in_process(), pytest.raises(InputError, match="rows 12 and 13"):
        tiled("kgon", sites, tile_size=3)


@pytest.mark.parametrize(
    "options",
    [
        {"workers": 0},
        {"workers": 10**6},
        {"tile_size": 0.5},
        {"workers": 1, "scheduler": "x"},
        {"periodic": (0, 0, 1, 1)},
        {"tolerance": -1.0},
        {"columns": ("a", "b", "c")},
        {"colour": 1},
    ],
)
def test_bad_options(options):
    with pytest.raises(InputError):
        tiled("circles", [(0, 0, 1)], **options)


def test_a_real_cluster_survives_a_killed_worker(tmp_path):
    sites = WORKLOADS["circles-95"].sites(4000)
    write_sites(tmp_path / "in", sites, 2)
    with _cluster.connected(None, 2, tmp_path) as client:
        nannies, killed = list(client.cluster.workers.values()), []
        addresses = [client.cluster.scheduler_address, *(nanny.worker_address for nanny in nannies)]
        assert all(address.startswith("tcp://127.0.0.1:") for address in addresses)

        def kill_one_midway(done, total):
            if not killed and done > 0.35 * total:
                killed.append(nannies[0].pid)
                os.kill(killed[0], signal.SIGKILL)

        result = tiled(
            "circles",
            tmp_path / "in",
            columns=("x", "y", "radius"),
            output=tmp_path / "out",
            scheduler=client.cluster.scheduler_address,
            tile_size=400,
            progress=kill_one_midway,
        )
        assert killed
        assert nannies[0].pid != killed[0]
    assert_same(result, Diagram("circles", sites))
