"""Moved to ``preferences``."""

from evenhand.base.preferences import SURE_RANKS as SURE_RANKS
from evenhand.base.preferences import rank_evidence as rank_evidence
