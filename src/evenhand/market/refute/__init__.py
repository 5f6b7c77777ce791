"""Searches for a counterexample. They are not trusted: a checker confirms whatever they find."""
