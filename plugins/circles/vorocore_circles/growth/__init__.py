"""Grains that grow from nuclei at one speed: the Johnson–Mehl and the Voronoi growth models."""

from vorocore_circles.growth._growth import Growth

__all__ = ["Growth"]
