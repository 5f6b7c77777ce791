"""The fewest payments that give everyone their part of the money.

A group of k parties whose balances add up to 0 can settle with k − 1 payments, and needs that many
unless a smaller group within it adds up to 0. So the fewest payments come from the most groups.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from evenhand.allocation.share.documents import MOST_PARTIES
from evenhand.allocation.share.table import POT


@dataclass(frozen=True)
class Settlement:
    """Each transfer is a payer, a payee and an amount. ``POT`` stands for the estate."""

    people: int
    transfers: tuple[tuple[int, int, Fraction], ...]

    @classmethod
    def of(cls, parts: Sequence[Fraction]) -> "Settlement":
        """From what each person is to receive in all, or to pay if it is negative."""
        balances = {POT: -sum(parts, Fraction()), **dict(enumerate(parts))}
        owing = {party: amount for party, amount in balances.items() if amount}
        return cls(len(parts), tuple(each for group in _groups(owing) for each in _paid(group)))

    @property
    def is_fewest(self) -> bool:
        return len({party for each in self.transfers for party in each[:2]}) <= MOST_PARTIES

    def received(self, from_estate: bool) -> list[Fraction]:
        """What each person gets from the estate, or else from the others, less what they pay."""
        net = [Fraction()] * (self.people + 1)
        for payer, payee, amount in self.transfers:
            if (POT in (payer, payee)) == from_estate:
                net[payer], net[payee] = net[payer] - amount, net[payee] + amount
        return net[:POT]


def _groups(balances: dict[int, Fraction]) -> Iterator[dict[int, Fraction]]:
    """Split the parties into the most groups that add up to 0, by dynamic programming on sets."""
    parties = list(balances)
    if len(parties) > MOST_PARTIES:
        yield balances
        return
    sums = [Fraction()]
    for party in parties:
        sums += [total + balances[party] for total in sums]
    even = [members for members, total in enumerate(sums) if not total]
    chains: dict[int, list[int]] = {}
    for members in even:
        within = (chain for part, chain in chains.items() if part & members == part)
        chains[members] = [*max(within, key=len, default=[]), members]
    for inner, outer in pairwise(chains[even[-1]]):
        yield {
            party: balances[party] for k, party in enumerate(parties) if (outer ^ inner) >> k & 1
        }


def _paid(left: dict[int, Fraction]) -> Iterator[tuple[int, int, Fraction]]:
    """Each payment clears the balance of its payer or its payee."""
    while any(left.values()):
        payer, payee = min(left, key=left.__getitem__), max(left, key=left.__getitem__)
        amount = min(-left[payer], left[payee])
        left[payer], left[payee] = left[payer] + amount, left[payee] - amount
        yield payer, payee, amount
