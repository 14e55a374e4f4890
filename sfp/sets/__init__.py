"""Closed convex sets: the shapes, level sets, products, and sets derived from those."""

from ._fixed_points import FixedPoints
from ._shapes import (
    Ball,
    Box,
    ConvexSet,
    Halfspace,
    Hyperplane,
    L1Ball,
    LevelSet,
    Point,
    Simplex,
)

__all__ = [
    "Ball",
    "Box",
    "ConvexSet",
    "FixedPoints",
    "Halfspace",
    "Hyperplane",
    "L1Ball",
    "LevelSet",
    "Point",
    "Simplex",
]
