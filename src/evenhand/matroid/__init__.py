"""Valuated matroid intersection (Murota 1996, Shigeno 1996, Hara), usable on its own.

Elements are the integers from 0, and values are integers.
"""

from evenhand.matroid.intersect import Intersection, NoCommonBaseError, intersect
from evenhand.matroid.protocol import OracleCalls, ValuatedMatroid
from evenhand.matroid.valuated import Assignment, FromFunction, LaminarConcave
from evenhand.matroid.weighted import (
    Graphic,
    Laminar,
    Partition,
    Transversal,
    Uniform,
    WeightedMatroid,
)

__all__ = [
    "Assignment",
    "FromFunction",
    "Graphic",
    "Intersection",
    "Laminar",
    "LaminarConcave",
    "NoCommonBaseError",
    "OracleCalls",
    "Partition",
    "Transversal",
    "Uniform",
    "ValuatedMatroid",
    "WeightedMatroid",
    "intersect",
]
