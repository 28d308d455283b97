"""Compile the filter. Its error bounds hold only if every operation is rounded as written."""

from Cython.Build import cythonize
from setuptools import Extension, setup

extension = Extension(
    "vorocore_kgon._filter",
    ["vorocore_kgon/_filter.pyx"],
    extra_compile_args=["-O3", "-g0", "-ffp-contract=off", "-fno-fast-math", "-fno-math-errno"],
)
directives = {"boundscheck": False, "wraparound": False, "cdivision": True}
setup(ext_modules=cythonize([extension], build_dir="build", compiler_directives=directives))
