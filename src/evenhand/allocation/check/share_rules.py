"""Checks an estate's rules, its money and the payments that settle it, each by its definition."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from evenhand.allocation.share.documents import MOST_PARTIES
from evenhand.allocation.share.table import POT, ShareTable
from evenhand.base.arrays import Ints
from evenhand.base.messages import Message, listed
from evenhand.base.verdict import Audit, require


def violations(table: ShareTable, owners: Ints) -> Iterator[Message]:
    """Each rule that these owners break. ``POT`` is the owner of money and of what is sold."""
    estate, items, people = table.estate, table.items, table.people
    for item in np.flatnonzero(~estate.allowed[np.arange(len(owners)), owners]).tolist():
        if item in estate.bequests and owners[item] != estate.bequests[item]:
            heir = people[estate.bequests[item]]
            yield Message("{item} is left to {person}.", item=items[item], person=heir)
        elif owners[item] == POT:
            yield Message("{item} goes to nobody, and cannot be sold.", item=items[item])
        else:
            yield Message(
                "{person} cannot take {item}.", person=people[owners[item]], item=items[item]
            )
    for item in np.flatnonzero(owners != owners[estate.lots]).tolist():
        yield Message(
            "{item} is parted from {other}.", item=items[item], other=items[estate.lots[item]]
        )
    for count in estate.counts:
        held = sum(owners[item] in count.people for item in count.items)
        if not count.lower <= held <= count.upper:
            yield Message(
                "{people} would have {held} of {items}, where {lower} to {upper} are allowed.",
                people=listed((people[k] for k in count.people), most=5),
                items=listed((items[k] for k in count.items), most=5),
                held=held,
                lower=count.lower,
                upper=count.upper,
            )


def check_money(
    table: ShareTable,
    owners: Ints,
    money: Sequence[Fraction],
    payments: Sequence[Fraction],
    unit: Fraction,
    audit: Audit,
) -> None:
    """``money`` comes from the estate, and ``payments`` go to the other people."""
    estate = table.estate
    pot = table.amount(estate.prices[owners == POT].sum())
    require(sum(money) == pot, "People's money does not add up to the estate's.")
    signed = all(0 <= part <= pot or pot <= part <= 0 for part in money)
    require(signed, "Someone's part of the money has the wrong sign.")
    require(sum(payments) == 0, "The payments do not add up to 0.")
    require(all(x % unit == 0 for x in (*money, *payments)), "An amount is not in whole units.")
    for part, payment, budget in zip(money, payments, estate.budgets, strict=True):
        within = not estate.cash or budget is None or payment - part <= table.amount(budget)
        require(within, "Someone pays more than their budget.")
    if estate.has_pot:
        audit.proved("The money is in whole units, and adds up to the savings, debts and sales.")
    if estate.cash:
        audit.proved("The payments are in whole units, add up to 0, and are within any budgets.")


def check_transfers(
    transfers: Sequence[tuple[int, int, Fraction]],
    money: Sequence[Fraction],
    payments: Sequence[Fraction],
    audit: Audit,
) -> None:
    """Each is a payer, a payee and an amount, where ``POT`` is the estate."""
    from_estate, from_others = ([Fraction()] * (len(money) + 1) for _ in range(2))
    for payer, payee, amount in transfers:
        require(amount > 0 and payer != payee, "A transfer moves nothing.")
        net = from_estate if POT in (payer, payee) else from_others
        net[payer] -= amount
        net[payee] += amount
    settled = from_estate[:POT] == list(money) and [-x for x in from_others[:POT]] == list(payments)
    require(settled, "The transfers do not come to the money and the payments.")
    balances = [x + y for x, y in zip(from_estate, from_others, strict=True) if x + y]
    fewest = len(balances) - (_most_groups(balances) if len(balances) <= MOST_PARTIES else 1)
    require(len(transfers) <= fewest, "Fewer transfers would settle it.")
    if 0 < len(balances) <= MOST_PARTIES:
        audit.proved("The transfers settle it, and no fewer would.")


def _most_groups(balances: Sequence[Fraction]) -> int:
    """Into how many groups that add up to 0 the balances can be split. Each saves one transfer."""

    @cache
    def most(rest: tuple[int, ...]) -> int:
        fewer = (most(rest[:k] + rest[k + 1 :]) for k in range(len(rest)))
        return max(fewer) + (sum(rest) == 0) if rest else 0

    common = math.lcm(*(balance.denominator for balance in balances))
    return most(tuple(sorted(int(balance * common) for balance in balances)))
