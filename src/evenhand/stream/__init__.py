"""The stream problem."""
