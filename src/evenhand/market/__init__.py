"""The market problem."""
