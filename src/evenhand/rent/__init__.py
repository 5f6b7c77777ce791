"""The rent problem."""
