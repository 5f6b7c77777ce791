"""The parts of ``search`` and ``exact``, for markets with no polynomial method."""
