"""The rules. To add one, write its function and register it here."""

from evenhand.rent.rules import envy_free, equitable, gap, proportional, robust, spread
from evenhand.rent.rules.rule import EnvyFreeRule, OwnBidRule

RULES: dict[str, EnvyFreeRule | OwnBidRule] = {
    "fairest": EnvyFreeRule(spread.fairest, spread.by_worst_off, spread.chains),
    "min-gap": EnvyFreeRule(spread.min_gap, spread.by_gap, spread.chains),
    "envy-free": EnvyFreeRule(envy_free.rents, spread.by_worst_off, optimises=False),
    "robust": EnvyFreeRule(robust.rents, robust.by_margins),
    "gap": OwnBidRule(gap.divide),
    "proportional": OwnBidRule(proportional.divide),
    "equitable": OwnBidRule(equitable.divide),
}
