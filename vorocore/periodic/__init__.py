"""Periodic boxes: the diagram of a torus or a cylinder, from that of exactly shifted copies."""

__all__: list[str] = []
