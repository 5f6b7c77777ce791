"""A stream that runs for months: every decision is on disk before anyone hears of it."""

from evenhand.ledger.book import Decision
from evenhand.ledger.ledger import Ledger, LedgerResult

__all__ = ["Decision", "Ledger", "LedgerResult"]
