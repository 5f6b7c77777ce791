"""One file for each kind of valuation: the class that users write, and its ``Bidder``."""
