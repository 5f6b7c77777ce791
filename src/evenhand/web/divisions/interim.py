"""How files would be read, without solving anything."""

from types import SimpleNamespace
from typing import Any

from evenhand.base.reading import Question
from evenhand.errors import InputError


def preview(job: str, source: Any, options: Any, sides: Any, **own: Any) -> Any:
    from evenhand.files.market import read_market
    from evenhand.files.preferences import read_preferences

    try:
        (read_market if job == "market" else read_preferences)(source, options, **own)
    except Question as question:
        return SimpleNamespace(files={}, question=question, error=None)
    except InputError as error:
        return SimpleNamespace(files={}, question=None, error=error)
    return SimpleNamespace(files={}, question=None, error=None)


def read_files(source: Any, sides: Any, options: Any, **own: Any) -> Any:
    from evenhand.files.assign import read_list
    from evenhand.files.preferences import read_preferences

    lists = {key: read_list(key, side, options) for key, side in sides.items()}
    return read_preferences(source, options, **own), lists
