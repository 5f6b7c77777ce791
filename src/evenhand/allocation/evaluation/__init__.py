"""Judging an allocation that anyone made, by the definitions that the checkers use."""
