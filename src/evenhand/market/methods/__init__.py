"""The methods. To add one, write its module and register it here."""

from importlib import import_module

from evenhand.market.methods.method import Method

#: Each name's module, which has ``METHODS`` and is loaded only when it is needed.
_MODULES = {
    "auction": "auction",
    "incremental": "incremental",
    "murota": "reduction",
    "shigeno": "reduction",
    "hara": "reduction",
    "flow": "flow",
    "cut": "cut",
    "search": "search",
    "exact": "search",
    "search+exact": "search",
}
NAMES = tuple(_MODULES)

#: ``auto`` takes the first that applies. ``make bench`` measures that each beats the next.
BY_SPEED = ("auction", "flow", "incremental", "cut", "search+exact")


def method_named(name: str) -> Method:
    found: Method = import_module(f"{__name__}.{_MODULES[name]}").METHODS[name]
    return found
