"""Compile the core's Cython modules."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

DIRECTIVES = {"boundscheck": False, "wraparound": False, "cdivision": True, "initializedcheck": False}

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        extra_compile_args=["-O2", "-g0", "-ffp-contract=off", "-fno-fast-math", "-fno-math-errno"],
    )
    for source in sorted(Path("vorocore").rglob("*.pyx"))
]
setup(
    ext_modules=cythonize(extensions, build_dir="build", compiler_directives=DIRECTIVES),
    options={"build_ext": {"parallel": 2}},
)
