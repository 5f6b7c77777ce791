"""``search``, ``exact`` and the two together, for markets with no polynomial method."""

from functools import partial

from evenhand.base.deadline import Deadline
from evenhand.market.methods.hard.clashes import ReducedTerms
from evenhand.market.methods.hard.greedy import greedy, upper_bound
from evenhand.market.methods.hard.pairs import PairMarket
from evenhand.market.methods.hard.program import SMALL, WelfareProgram
from evenhand.market.methods.method import Request, Solution
from evenhand.market.problem import Problem
from evenhand.solvers.portfolio import Candidate, Progress, Prover, Search, maximise

#: Beside a search, a solver joins in only if the model has at most this many terms for each second
#: allowed. On a larger one it would only take a core from the search.
_PROGRAM_TERMS, _LP_TERMS = 1000, 10_000
#: Alone, it gets any model that it can at least build and load in the time.
_LOADABLE_TERMS = 40_000
#: A timetable's program costs about what an LP does. Up to this size it is solved before any search
#: starts, which saves compiling one.
_QUICK_TIMETABLE = 5000


def _solve(request: Request, *, search: bool, exact: bool) -> Solution:
    problem, deadline = request.problem, request.deadline
    market, terms = PairMarket.of(problem), _terms(problem)
    is_timetable = market is not None and market.is_timetable
    held = greedy(problem, request.start, deadline.part(0.25))
    best, bound = Candidate(problem.welfare(held), held), upper_bound(problem)
    affordable = (_LP_TERMS if is_timetable else _PROGRAM_TERMS) if search else _LOADABLE_TERMS
    prover: Prover | None = None
    first_tries: list[Prover] = []
    if exact and terms <= affordable * deadline.seconds:
        program = WelfareProgram(problem, request.seed, is_timetable)
        prover = program.prove
        first_tries += [program.settle_if_small] * (terms <= SMALL)
        first_tries += [prover] * (search and is_timetable and terms <= _QUICK_TIMETABLE)
    for first_try in first_tries:
        once = partial(_one_round, first_try)
        best, bound = maximise(best, bound, [], once, deadline, problem.text)
    if best.value < bound and not deadline.expired:
        if search and market and market.is_supermodular and terms <= _LP_TERMS * deadline.seconds:
            prover = _RelaxationFirst(market, request.seed, prover)
        searches = _searches(request, market, best) if search else []
        if is_timetable and prover:  # Its program is the likelier to finish, so it gets a core.
            searches = searches[:1]
        lead = 1 if isinstance(prover, _RelaxationFirst) else 2
        best, bound = maximise(best, bound, searches, prover, deadline, problem.text, lead)
    return Solution(best.solution, bound)


def _one_round(prove: Prover, best: Candidate, effort: float, race: Deadline) -> Progress:
    """A tenth of a first round's effort, after which the race is over."""
    found = prove(best, effort / 10, race)
    race.end()
    return found


class _RelaxationFirst:
    """For complements: first the LP, and then rounds of the integer program, if there is one."""

    def __init__(self, market: PairMarket, seed: int, program: Prover | None) -> None:
        self._market, self._seed, self._program, self._has_relaxed = market, seed, program, False

    def __call__(self, best: Candidate, effort: float, deadline: Deadline) -> Progress:
        if self._has_relaxed:
            return self._program(best, effort, deadline) if self._program else Progress()
        from evenhand.market.methods.hard.cut_moves import polished
        from evenhand.market.methods.hard.relaxation import relax, rounded

        market, self._has_relaxed = self._market, True
        found = relax(market, deadline)
        if found is None or not market.is_partition:
            return Progress(bound=found.bound if found else None)
        held = rounded(market, found.fractions, self._seed)
        return Progress(polished(market, held, deadline), found.bound)


def _terms(problem: Problem) -> int:
    """About how many variables the integer program has."""
    count = 0
    for bidder in problem.bidders:
        if terms := bidder.pair_terms():
            reduced = ReducedTerms.of(terms, bidder.allowed, not problem.allocate_all)
            count += int(reduced.useful.sum() + (~reduced.is_clash).sum())
        else:
            count += len(bidder.bids() or bidder.relevant)
    return count


def _searches(request: Request, market: PairMarket | None, start: Candidate) -> list[Search]:
    """One for each of two cores. Moves by the oracle run in Python, so a second would not help."""
    seeds = [request.seed, 0], [request.seed, 1]
    if market is None:
        from evenhand.market.methods.hard.oracle_moves import oracle_search

        return [oracle_search(request.problem, start.solution, seeds[0])]
    from evenhand.market.methods.hard.annealing import anneal
    from evenhand.market.methods.hard.cut_moves import cut_search

    first = cut_search if market.is_supermodular and market.is_partition else anneal
    return [first(market, start.solution, seeds[0]), anneal(market, start.solution, seeds[1])]


search = partial(_solve, search=True, exact=False)
exact = partial(_solve, search=False, exact=True)
search_and_exact = partial(_solve, search=True, exact=True)
