"""The checker of ``assign``. It reads the question by itself, and judges a result's every field."""

from importlib import import_module


def check(*arguments: object) -> None:
    """The old name."""
    import_module("evenhand.allocation.checking").check_assign(*arguments)
