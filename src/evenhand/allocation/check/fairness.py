"""Envy and proportional shares, by their definitions. Each function marks who is wronged.

Values may be goods or chores. Lots are compared for each unit of entitlement.
"""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from evenhand.base.arrays import Bools

#: Integers, or Python's exact numbers.
Exact: TypeAlias = NDArray[Any]


@dataclass(frozen=True)
class Views:
    """How some people see their own lots, and a row of lots that they might envy.

    Attributes
    ----------
    own, entitlement
        For each person, what their own lot is worth to them, and their entitlement.
    worth, entitlements
        People × lots: what each is worth to them. For each lot, its holder's entitlement.
    """

    own: Exact
    entitlement: Exact
    worth: Exact
    entitlements: Exact

    def envy(self, without_good: Exact | int = 0, without_chore: Exact | int = 0) -> Bools:
        """People × lots: who would rather have a lot, less a good, than their own, less a chore."""
        own = (self.own - without_chore)[:, None] * self.entitlements
        return np.asarray(own < (self.worth - without_good) * self.entitlement[:, None], bool)

    def envy_beyond_one(self, best_good: Exact, worst_chore: Exact) -> Bools:
        """Against EF1: no one good of that lot, nor one chore of their own, accounts for it.

        ``best_good`` is people × lots, ``worst_chore`` is for each person, and 0 stands for none.
        """
        return self.envy(without_good=best_good) & self.envy(without_chore=worst_chore)

    def envy_beyond_any(self, least_good: Exact, least_chore: Exact) -> Bools:
        """Against EFX: some good of that lot, or chore of their own, does not account for it."""
        has_good, has_chore = least_good > 0, (least_chore < 0)[:, None]
        by_good = has_good & self.envy(without_good=least_good)
        by_chore = has_chore & self.envy(without_chore=least_chore)
        return np.asarray(by_good | by_chore | (self.envy() & ~has_good & ~has_chore), bool)

    def below_share(self, whole: Exact, all_entitlements: object) -> Bools:
        """Who has less than their entitlement's part of what the whole is worth to them."""
        return np.asarray(self.own * all_entitlements < whole * self.entitlement, bool)
