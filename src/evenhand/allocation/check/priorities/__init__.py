"""The checker of priorities, mechanisms and lotteries. Each loop in it is a definition."""

from evenhand.base.documents import Document


def applies(options: Document) -> bool:
    """Whether a result with these options has priorities, lots, waiting lists or chances."""
    plain = {"mechanism": "optimise", "promote": False, "priority_ranks": False, "unranked": "last"}
    asked = any(
        options.get(key) is not None for key in ("priorities", "max_chance", "waiting_list")
    )
    return asked or any(options.get(key, usual) != usual for key, usual in plain.items())
