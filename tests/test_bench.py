"""`vorocore bench` on plugins that the tests declare. No test judges a time."""

import json
import math
import os
import shutil
import time
import xml.etree.ElementTree as ET
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

from vorocore import Diagram, InputError, plugins
from vorocore.bench import Bench, Experiment, Peer, Table, Target, Trial, Workload
from vorocore.bench._operations import Cost
from vorocore.bench._parts import Parts
from vorocore.bench._plan import Plan, chosen, declared
from vorocore.bench._worker import Failure, measure
from vorocore.cli.bench import bench

pytest.importorskip("vorocore_circles")

RANDOM = Workload("random", "circles", lambda n, rng: rng.uniform(0, [1, 1, 0.05], (n, 3)), size=60)
NESTED = Workload("nested", "circles", lambda n, rng: [(0, 0, r) for r in range(n)], size=20, worst_case=True)


@pytest.fixture
def declare(monkeypatch):
    """Leave only the kind "circles", with these declarations."""

    def declare(*items):
        def collect(hook):
            return list(items)

        registry = plugins.installed()
        monkeypatch.setattr(registry, "kinds", {"circles": registry.kinds["circles"]})
        monkeypatch.setattr(registry, "collect", collect)
        return registry

    return declare


def run(*arguments):
    app = typer.Typer()
    app.command()(bench)
    return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)


def tables_in(path):
    return {table["title"]: table["rows"] for table in json.loads(path.read_text())["tables"]}


def two_missed_and_one_invented(trial):
    pairs = Diagram("circles", trial.sites).neighbor_pairs().tolist()
    false = next([0, other] for other in range(1, len(trial.sites)) if [0, other] not in pairs)
    trial.seconds = 6.0
    return [false, [3, 3], *pairs[2:], *(pair[::-1] for pair in pairs[2:])]


def absent(trial):
    import a_library_that_nobody_has  # noqa: F401


def test_a_run_gives_every_figure_in_every_form(declare, tmp_path):
    hostile = "<b>$\\x$|*"
    peer = Peer(hostile, "circles", two_missed_and_one_invented)
    declare(RANDOM, peer, Peer("absent", "circles", absent), Peer("faulty", "circles", lambda trial: 1 / 0))
    result = run(*(f"--output={tmp_path}/out.{suffix}" for suffix in ("json", "md", "svg")))
    assert result.exit_code == 0
    tables, diagram = tables_in(tmp_path / "out.json"), Diagram("circles", RANDOM.sites())
    (row,) = tables["Workloads"]
    assert row["Hidden %"] == pytest.approx(100 * len(diagram.hidden()) / 60)
    assert all(row[name] > 0 for name in ("build", "insert", "remove", "nearest", "cells", "areas"))
    counts = Diagram("circles", RANDOM.sites())._model.construction.counts()
    calls = {name: asked for name, (asked, _) in counts.items() if asked}
    assert tables["Predicates of circles"] == [{"Workload": "random", "Sites": 60, **calls}]
    wrong, missing, faulty = tables["Peers"]
    assert (wrong["Missed"], wrong["Invented"], wrong["Peer µs"]) == (2, 1, pytest.approx(1e5))
    assert wrong["Wrong %"] == pytest.approx(300 / len(diagram.neighbor_pairs()))
    assert wrong["Ratio"] == pytest.approx(1e5 / row["build"])
    assert (missing["Peer µs"], missing["Ratio"], faulty["Peer µs"]) == ("missing", None, "failed")
    assert "Missing: absent: No module named 'a_library_that_nobody_has'" in result.stdout
    assert "ZeroDivisionError" in result.stdout
    assert "| \\<b>$\\\\x$\\|\\* |" in (tmp_path / "out.md").read_text()
    assert hostile in ET.parse(tmp_path / "out.svg").getroot().itertext()


def test_a_kind_that_declares_nothing_gets_a_workload(declare):
    declare("rubbish")
    result = run("predicates", "--size", 30)
    assert result.exit_code == 0
    assert "circles-generic     30" in result.stdout
    assert "declares no workload" in result.stdout
    assert "declares 'rubbish'" in result.stdout


def test_calls_are_credited_to_the_stage_that_decided_them():
    plan = Plan([replace(RANDOM, options={"filter": False})])
    (table,) = Parts(Bench(), plan, 20).predicates()
    asked = Diagram("circles", RANDOM.sites(20))._model.construction.counts()["in_circle"][0]
    assert table.rows[0][table.columns.index("in_circle")] == f"{asked} (exact {asked})"


def test_what_fails_is_named_and_the_rest_goes_on(declare, tmp_path):
    def experiment(bench):
        yield Table("Mine", ["Sites"], [[bench.scaled(1000)]])
        yield Table("Ragged", ["a"], [[1, 2]])

    refused = Workload("refused", "circles", lambda n, rng: [[0, 0, math.nan]])
    declare(
        refused,
        Workload("faulty", "circles", lambda n, rng: 1 / 0),
        Experiment("mine", "circles", experiment),
    )
    result = run("workloads", "mine", "--scale", 0.05, "-o", tmp_path / "out.json")
    assert result.exit_code == 1
    for cause in "refused, 50 sites, build: InputError: row 0", "ZeroDivisionError", "'Ragged' does not have":
        assert cause in result.stdout
    tables = tables_in(tmp_path / "out.json")
    assert tables["Mine"] == [{"Sites": 50}]
    assert [row["build"] for row in tables["Workloads"]] == [None, None]


def test_a_worker_that_dies_or_stalls_costs_one_figure():
    subject = SimpleNamespace(
        cells=partial(os._exit, 7), areas=partial(int, 5), build=partial(time.sleep, 600)
    )
    results = measure(subject, ["cells", "areas"], limit=300)
    assert results == {"cells": Failure("the process ended with status 7"), "areas": 5}
    stalled = measure(subject, ["build", "cells"], limit=0.2)
    assert [failure.reason for failure in stalled.values()] == ["over 0.2 s"] * 2


def test_memory_is_the_builds_own():
    ballast = np.ones(30_000_000)  # a child must not inherit this peak
    apart = Workload("apart", "circles", lambda n, rng: rng.uniform(0, [1, 1, 1e-5], (n, 3)))
    (each,) = Bench().measure(apart, 30_000, "memory")
    assert 48 < each < ballast.nbytes / 30_000 / 8  # the triangles alone take 48 bytes a site


def with_costs(costs, scale=1):
    """A bench that has measured already."""
    bench = Bench(scale)
    for (workload, n), known in costs.items():
        each = {"memory": 1e6, "hidden": 0, **known}
        bench._results[workload, n] = {name: Cost(cost * n, n) for name, cost in each.items()}
    return bench


def test_targets_can_hold_and_fail():
    bench = with_costs({(RANDOM, 60): {"build": 2, "areas": 5, "memory": 200}, (NESTED, 60): {"build": 7}})
    targets = [
        Target(RANDOM, 60, NESTED, 3),
        Target(RANDOM, 60, NESTED, 4),
        Target(RANDOM, 60, "build", 0.5, operation="areas"),
        Target(RANDOM, 60, 250, operation="memory"),
    ]
    rows = next(Parts(bench, Plan(targets=targets), None).targets()).rows
    assert [(row[6], row[8]) for row in rows] == [(3.5, "yes"), (3.5, "NO"), (0.4, "NO"), (1.25, "yes")]


@pytest.mark.parametrize(("time", "memory", "holds"), [(1.2, 1, "yes"), (1.4, 1, "NO"), (1, 1.2, "NO")])
def test_growth_can_hold_and_fail(time, memory, holds):
    bench = with_costs(
        {(RANDOM, 60): {"build": 1}, (RANDOM, 600): {"build": 1, "growth": 10 * time, "memory": memory * 1e6}}
    )
    (row,) = next(Parts(bench, Plan([RANDOM]), None).growth()).rows
    assert (row[3], row[5], row[6]) == (pytest.approx(10 * time), pytest.approx(10 * memory), holds)


def test_quadratic_removal_is_caught():
    linear = {"build": 1, "insert_all": 1, "remove_all": 1, "growth": 10, "insert_growth": 10}
    bench = with_costs({(NESTED, 200): {**linear, "remove_growth": 100}})
    (row,) = next(Parts(bench, Plan([NESTED]), None).worst_cases()).rows
    assert row[-2:] == [100, "NO"]


def test_the_operations_of_experiments_run():
    operations = "growth", "walk", "hierarchy", "insert_all", "remove_all", "build_and_cells"
    assert all(cost > 0 for cost in Bench().measure(RANDOM, 60, *operations))
    assert all(ratio > 0 for ratio in Bench().measure(RANDOM, 60, "insert_growth", "remove_growth"))


def test_names_choose_what_runs(declare):
    experiment = Experiment("paper", "circles", list)
    plan = declared(declare(RANDOM, NESTED, experiment, Target(RANDOM, 9, 1.0)))
    assert chosen(plan, [], False).experiments == []
    assert chosen(plan, ["circles"], True).experiments == [experiment]
    assert chosen(plan, ["ran*"], True).experiments == []
    assert chosen(plan, ["paper"], False).parts == []
    narrow = chosen(plan, ["nested", "growth"], False)
    assert (narrow.workloads, narrow.targets, narrow.parts) == ([NESTED], [], ["growth"])
    assert "worst-cases" in chosen(plan, ["nested"], False).parts
    assert "worst cases: nested" in run("--list").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["circels"], "nothing is called 'circels'"),
        (["--scale", "nan"], "--scale must be above 0"),
        (["--limit", "0"], "--limit must be above 0"),
        (["-o", "out.txt"], "extension must be"),
        (["-o", "no/such/folder.md"], "in a folder"),
    ],
)
def test_bad_arguments_are_refused_before_the_work(arguments, message):
    with pytest.raises(InputError, match=message):
        run(*arguments)


@pytest.mark.skipif(not shutil.which("c++"), reason="no C++ compiler")
def test_drivers_are_compiled_once_or_named_as_missing(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    source, trial = tmp_path / "echo.cpp", Trial(np.zeros((1, 3)), np.zeros((1, 2)), 300)
    source.write_text(
        "#include <stdio.h>\n"
        "int main() { double x[2]; if (!fread(x, 16, 1, stdin)) return 3; int ids[] = {int(x[0]), int(x[1])};"
        'puts("Echo 1.0 2.5 4"); fwrite(ids, 8, 1, stdout); }'
    )
    assert trial.run_cpp(source, rows=[10, 13]).tolist() == [[10, 13]]
    assert (trial.version, trial.seconds, trial.count) == ("Echo 1.0", 2.5, 4)
    (program,) = (tmp_path / "vorocore").iterdir()
    made = program.stat().st_mtime_ns
    with pytest.raises(Exception, match="status 3"):
        trial.run_cpp(source, rows=[])
    assert program.stat().st_mtime_ns == made
    source.write_text("#include <NoSuch/library.h>\n")
    with pytest.raises(ImportError, match=r"NoSuch/library\.h"):
        trial.run_cpp(source, rows=[])
    monkeypatch.setenv("CXX", str(tmp_path / "nothing"))
    with pytest.raises(ImportError, match=r"no C\+\+ compiler"):
        trial.run_cpp(source, rows=[])
    assert list((tmp_path / "vorocore").iterdir()) == [program]
