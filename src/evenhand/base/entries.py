"""Moved to ``adaptors``."""

from evenhand.base.adaptors import is_sparse as is_sparse
from evenhand.base.adaptors import listed_pairs

frame_entries = listed_pairs
