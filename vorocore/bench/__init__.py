"""What a plugin declares for `vorocore bench`, through the hook `vorocore_benchmarks`."""

from vorocore.bench._bench import Bench
from vorocore.bench._experiment import Experiment, Table, Target
from vorocore.bench._peer import Peer, Trial
from vorocore.bench._workload import Workload, lattice

__all__ = ["Bench", "Experiment", "Peer", "Table", "Target", "Trial", "Workload", "lattice"]
