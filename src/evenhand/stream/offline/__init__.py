"""With every item known: the bound on the best minimum, and the allocation that reaches for it."""
