"""The conformance suite for site types. It needs the extra `vorocore[testing]`."""

from vorocore.testing._case import ConformanceError
from vorocore.testing._filter import audit_filter
from vorocore.testing._suite import Conformance

__all__ = ["Conformance", "ConformanceError", "audit_filter"]
