"""The loops over edges that numpy cannot express, or not quickly."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, NAN, acos, acosh, fabs, fma, isnan, signbit, sqrt
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from vorocore.filter cimport prefetch

import numpy as np

from vorocore.errors import PluginError


cdef enum:
    AHEAD = 24  # how many rows early a loop asks for scattered memory

include "_plane.pxi"
include "_faces.pxi"
include "_index.pxi"
include "_conics.pxi"
include "_loops.pxi"
