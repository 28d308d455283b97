"""What a plugin declares for `vorocore bench`, through the hook `vorocore_benchmarks`."""

from vorocore.bench._workload import Workload, lattice

__all__ = ["Workload", "lattice"]
