"""The certificate, which spares the checker from searching for the bounds on the rents."""

from functools import cached_property

import numpy as np

from evenhand.base.arrays import Ints
from evenhand.base.documents import Document
from evenhand.base.effort import Effort
from evenhand.base.messages import Message
from evenhand.base.verdict import claimed_amount, require
from evenhand.rent.check.seating import NO_BUDGET, Seating, as_limits
from evenhand.rent.problem import RentProblem

#: Up to this many people, closing a graph takes less time than loading SciPy.
_SMALL = 150
_BOUNDS = ("floor", "ceiling", "no_surplus", "no_loss")


class Proof(Seating):
    """The certificate's assignment, confirmed on creation to have the largest sum of bids.

    Attributes
    ----------
    uses_best_beds
        Whether that is so among all the beds, and not only among those that it fills.
    """

    def __init__(self, problem: RentProblem, certificate: Document) -> None:
        self._certificate, rooms = certificate, certificate["rooms"]
        unseated = Message("The certificate's assignment does not seat everyone.")
        in_range = all(0 <= room < len(problem.rooms) for room in rooms)
        require(in_range and len(rooms) == len(problem.people), unseated)
        super().__init__(problem, np.array(rooms), Effort())
        require((self.occupancy <= problem.beds).all(), unseated)
        self.uses_best_beds = "beds" not in certificate
        in_use = self.uses_best_beds or list(certificate["beds"]) == self.occupancy.tolist()
        require(in_use, "The certificate's beds are not those of its assignment.")
        self._check_prices()
        for name in certificate.get("chains", ()):
            require(
                name in _BOUNDS and getattr(self, name),
                "The certificate's {name} chains bound nothing.",
                name=name,
            )

    @cached_property
    def prices(self) -> Ints:
        return self._room_prices[self.rooms]

    @cached_property
    def ceiling(self) -> list[int] | None:
        if not self.problem.has_budgets:
            return None
        limits = as_limits(self.problem.budgets)
        self._check_no_kinder_assignment(limits)
        return self._greatest("ceiling", limits)

    @cached_property
    def swap_groups(self) -> list[Ints]:
        """The sets of people who can trade beds and keep the sum of bids."""
        if len(self.rooms) > _SMALL:
            from scipy.sparse import csr_array
            from scipy.sparse.csgraph import connected_components

            arcs = np.nonzero(self.content)
            graph = csr_array((np.ones(len(arcs[0])), arcs), shape=self.content.shape)
            labels = connected_components(graph, connection="strong")[1]
        else:
            reaches = self.content.copy()
            for via in range(len(reaches)):
                reaches |= reaches[:, [via]] & reaches[via]
            labels = (reaches & reaches.T).argmax(axis=1)
        return [np.flatnonzero(labels == own) for own in np.flatnonzero(np.bincount(labels) > 1)]

    @cached_property
    def _room_prices(self) -> Ints:
        scale = self.problem.scale
        prices = [
            claimed_amount(text, Message("A price")) * scale for text in self._certificate["prices"]
        ]
        sound = all(price.denominator == 1 and abs(price) < 2**61 for price in prices)
        malformed = Message("The certificate's prices are malformed.")
        require(sound and len(prices) == len(self.problem.rooms), malformed)
        return np.array(list(map(int, prices)))

    def _check_prices(self) -> None:
        prices = self._room_prices
        if self.uses_best_beds:
            favourites = (self.problem.values - prices).max(axis=1)
            spare_are_cheapest = (prices[self.occupancy < self.problem.beds] == prices.min()).all()
            sound = (favourites == self.bids - self.prices).all() and spare_are_cheapest
        else:
            sound = (self.prices[:, None] + self.lures <= self.prices).all()
        require(
            sound, "The certificate does not show that its assignment has the largest sum of bids."
        )

    def _least(self, name: str, arcs: Ints, start: Ints) -> list[int]:
        """The chains show that nothing less will do, and one pass that they leave no envy."""
        parents = self._certificate["chains"][name]
        broken = Message("The certificate's {name} chains are broken.", name=name)
        require(len(parents) == len(start) and all(-1 <= p < len(start) for p in parents), broken)
        children: dict[int, list[int]] = {}
        for person, parent in enumerate(parents):
            children.setdefault(parent, []).append(person)
        least, order = start.copy(), list(children.get(-1, []))
        for parent in order:
            for child in children.get(parent, []):
                least[child] = least[parent] + arcs[parent, child]
                order.append(child)
        require(len(order) == len(start), broken)
        require((least >= start).all() and (least[:, None] + arcs <= least).all(), broken)
        rents: list[int] = least.tolist()
        return rents

    def _check_no_kinder_assignment(self, limits: Ints) -> None:
        """Rents move together among people who can trade beds, until one meets a budget.

        No trade postpones that if some of them have too few beds with more headroom.
        """
        for group in self.swap_groups:
            limited = group[limits[group] < NO_BUDGET]
            if len(limited):
                headroom = (limits[limited] - self.prices[limited]).min()
                people = np.intersect1d(group, self._certificate["squeezed"]).astype(np.int64)
                roomier = limits[people, None] - self.prices[group] > headroom
                roomier[limits[people] == NO_BUDGET] = True
                beds = (self.content[np.ix_(people, group)] & roomier).any(axis=0)
                require(beds.sum() < len(people), "A tied assignment may suit the budgets better.")
