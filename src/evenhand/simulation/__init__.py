"""Experiments with online policies: hard inputs, random ones, and a user's own table."""

from evenhand.simulation.experiment import Experiment, Measurement, simulate
from evenhand.simulation.game import Game, Input, Play, Proven, play
from evenhand.simulation.hard import (
    BlindAdversary,
    BlindUnits,
    Deficiency,
    GreedyTrap,
    HiddenOrder,
    LeftOut,
    Pairs,
    WrongFirstItem,
)
from evenhand.simulation.paper import paper_results
from evenhand.simulation.sampled import Independent, Resampled, Shuffled

__all__ = [
    "BlindAdversary",
    "BlindUnits",
    "Deficiency",
    "Experiment",
    "Game",
    "GreedyTrap",
    "HiddenOrder",
    "Independent",
    "Input",
    "LeftOut",
    "Measurement",
    "Pairs",
    "Play",
    "Proven",
    "Resampled",
    "Shuffled",
    "WrongFirstItem",
    "paper_results",
    "play",
    "simulate",
]
