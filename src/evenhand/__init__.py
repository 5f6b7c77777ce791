"""Divide things that cannot be split, with evidence that a separate checker confirms.

The public interface is the names in ``__all__`` here and in ``evenhand.rent``, ``.stream``,
``.market``, ``.matroid``, ``.ledger`` and ``.simulation``. Every other module is private.
"""

from typing import TYPE_CHECKING

from evenhand.base.lazy import lazy_exports
from evenhand.errors import EvenhandError, ImpossibleError, InputError, StorageError

if TYPE_CHECKING:
    from evenhand.allocation.assign import AssignResult, assign_items
    from evenhand.allocation.evaluation.result import Evaluation
    from evenhand.allocation.priorities import PriorityResult
    from evenhand.base.verdict import Verdict
    from evenhand.evaluation import evaluate
    from evenhand.ledger import Ledger
    from evenhand.market import Market, clear_market
    from evenhand.rent import divide_rent
    from evenhand.stream import allocate_stream, hindsight_bound, share_items
    from evenhand.verification import verify

__version__ = "0.1.0"

__all__ = [
    "AssignResult",
    "Evaluation",
    "EvenhandError",
    "ImpossibleError",
    "InputError",
    "Ledger",
    "Market",
    "PriorityResult",
    "StorageError",
    "Verdict",
    "allocate_stream",
    "assign_items",
    "clear_market",
    "divide_rent",
    "evaluate",
    "hindsight_bound",
    "share_items",
    "verify",
]

__getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "allocation.assign": ["AssignResult", "assign_items"],
        "allocation.evaluation.result": ["Evaluation"],
        "evaluation": ["evaluate"],
        "allocation.priorities": ["PriorityResult"],
        "base.verdict": ["Verdict"],
        "ledger": ["Ledger"],
        "market": ["Market", "clear_market"],
        "rent": ["divide_rent"],
        "stream": ["allocate_stream", "hindsight_bound", "share_items"],
        "verification": ["verify"],
    },
    subpackages=["ledger", "market", "matroid", "rent", "simulation", "stream"],
)
