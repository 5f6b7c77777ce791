"""The web app. ``pages`` and ``api`` are two faces of ``houses``, ``arrivals`` and ``markets``."""
