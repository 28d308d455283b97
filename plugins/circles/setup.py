"""Compile the Cython modules. Their error bounds hold only if every operation is rounded as written."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        extra_compile_args=["-O2", "-g0", "-ffp-contract=off", "-fno-fast-math", "-fno-math-errno"],
    )
    for source in sorted(Path("vorocore_circles").rglob("*.pyx"))
]
directives = {"boundscheck": False, "wraparound": False, "cdivision": True, "initializedcheck": False}
setup(ext_modules=cythonize(extensions, build_dir="build", compiler_directives=directives))
