"""The old name, until its users have moved."""

_PAIRS = 0
