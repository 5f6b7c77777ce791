"""Names that match whatever their letter case and spacing."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

from evenhand.base.text import normalised


def loose(name: str) -> str:
    return " ".join(normalised(name).split())


class Names:
    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(names)
        self._exact = {name: index for index, name in enumerate(self.names)}

    def find(self, name: str) -> int | None:
        """By the exact name, or else by the only one that differs just in case or spacing."""
        if name in self._exact:
            return self._exact[name]
        alike = self._loosely.get(loose(name), [])
        return alike[0] if len(alike) == 1 else None

    def add(self, name: str) -> int:
        """The index of a name, which is appended if it is not found."""
        if (index := self.find(name)) is None:
            index = self._exact[name] = len(self.names)
            self.names.append(name)
        return index

    @cached_property
    def _loosely(self) -> Mapping[str, list[int]]:
        alike = defaultdict(list)
        for index, name in enumerate(self.names):
            alike[loose(name)].append(index)
        return alike
