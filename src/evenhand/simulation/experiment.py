"""``simulate``: policies × inputs × lengths × seeds, with confidence intervals."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import partial

import numpy as np
from scipy.special import stdtrit

from evenhand.allocation.entitlements import Entitlements, read_entitlements
from evenhand.base.documents import Document, header
from evenhand.base.feedback import NoteCollector, listening, progress
from evenhand.base.messages import Message, bad_input
from evenhand.base.options import note_no_effect, one_of, option, whole_number
from evenhand.base.results import Printable
from evenhand.base.text import counted
from evenhand.simulation import hard
from evenhand.simulation.game import Input, PlayKeywords, Proven, play
from evenhand.simulation.sampled import DISTRIBUTIONS, Independent
from evenhand.simulation.workers import results_in_order
from evenhand.stream.policies import PolicyLike, wanted_by
from evenhand.stream.policies.floor import unfloored
from evenhand.stream.policy import Policy

#: Each takes the number of agents, and has its own default for it.
INPUTS: dict[str, Callable[..., Input]] = {
    **{name: partial(Independent, distribution=name) for name in DISTRIBUTIONS},
    **{
        kind.name: kind
        for kind in (
            hard.LeftOut,
            hard.Deficiency,
            hard.WrongFirstItem,
            hard.HiddenOrder,
            hard.Pairs,
            hard.GreedyTrap,
            hard.BlindUnits,
            hard.BlindAdversary,
        )
    },
}

POLICIES = ("adaptive", "discount", "proportional", "random", "round-robin")
LENGTHS = (100, 1000, 10_000)
#: A job is a batch of runs with about this many items, so that sending it costs little.
_ITEMS_PER_JOB, _MOST_RUNS_PER_JOB = 50_000, 250


@dataclass(frozen=True)
class Measurement:
    """One policy on one input at one length.

    Attributes
    ----------
    ratio
        The mean minimum over the mean best minimum, which is the paper's competitive ratio. None
        if the best was 0 in every run.
    low, high
        Its 95% confidence interval, by the delta method.
    """

    input: str
    policy: str
    agents: int
    items: int
    runs: int
    ratio: float | None
    low: float | None
    high: float | None
    proven: Proven | None


@dataclass(frozen=True, repr=False)
class Experiment(Printable):
    """Measurements in the order input, policy, length."""

    measurements: tuple[Measurement, ...]
    _options: Document

    def to_dict(self) -> Document:
        """The JSON form."""
        rows = [asdict(measurement) for measurement in self.measurements]
        return {**header("simulation", self._options), "status": "feasible", "measurements": rows}

    def _headline(self) -> str:
        return counted(len(self.measurements), "measurement")

    def _report_function(self) -> str:
        return "simulation.experiment_report"


@dataclass(frozen=True)
class Trial:
    """What one measurement is made from."""

    source: Input
    label: str
    policy: PolicyLike
    items: int
    runs: int
    options: PlayKeywords = field(default_factory=PlayKeywords)
    proven: Proven | None = None


def simulate(
    policies: Iterable[PolicyLike] | Mapping[str, PolicyLike] = POLICIES,
    inputs: Iterable[str | Input] = ("uniform",),
    lengths: Iterable[int] = LENGTHS,
    *,
    agents: int | None = None,
    runs: int = 20,
    seed: int = 0,
    epsilon: float | None = None,
    floor: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    entitlements: Entitlements | None = None,
) -> Experiment:
    """Measure every policy on every input at every length. All policies meet the same draws.

    Parameters
    ----------
    policies
        Names or ``Policy`` classes, or a mapping from labels to them.
    inputs
        Names, such as ``"uniform"`` and ``"greedy-trap"``, or ``Input`` objects.
    lengths
        How many items each stream has.
    agents
        How many agents the inputs that are given by name have.
    runs
        How many streams each measurement is the mean of.
    seed
        For every draw.
    epsilon, floor, entitlements
        As for ``allocate_stream``, and given to every policy.
    jobs, scheduler
        How many local processes to use, or a Dask scheduler's address. Neither affects the result.

    Returns
    -------
    Experiment
        A ratio and its confidence interval for each input, policy and length.

    Examples
    --------
    >>> experiment = simulate(["round-robin"], ["left-out"], [100], agents=2, runs=2, jobs=1)
    >>> row = experiment.measurements[0]
    >>> row.ratio, str(row.proven)
    (0.5, '≤ 0.5 (Theorem 5.1)')

    References
    ----------
    Yasushi Kawase and Hanna Sumita, Online Max-min Fair Allocation, for the ratio and the hard
    inputs.
    """
    labelled = policies.items() if isinstance(policies, Mapping) else [(None, p) for p in policies]
    sizes = sorted({whole_number(items, _named("lengths", "items"), 1) for items in lengths})
    runs = whole_number(runs, option("runs"), 2)
    inputs = list(inputs)
    sources = [_input(given, agents) for given in inputs]
    trials = []
    for source in sources:
        options: PlayKeywords = {"epsilon": epsilon, "floor": floor}
        if entitlements is not None:
            options["entitlements"] = read_entitlements(entitlements, source._agent_names)
        trials += [
            _trial(source, label, policy, items, runs, options)
            for label, policy in labelled
            for items in (sizes if source.has_length else [source.agents])
        ]
    if not trials:
        raise bad_input("there is nothing to simulate; give a policy, an input and a length.")
    if agents is not None and all(isinstance(given, Input) for given in inputs):
        note_no_effect("agents", "the input has its own agents")
    if epsilon and not floor and not any("epsilon" in wanted_by(t.policy) for t in trials):
        note_no_effect("epsilon", "none of these policies uses it")
    recorded: Document = {"epsilon": epsilon, "floor": floor, "runs": runs}
    if amounts := options.get("entitlements", source._entitlements):
        recorded["entitlements"] = list(map(float, read_entitlements(amounts, source._agent_names)))
    return measure(trials, seed, jobs, scheduler, recorded)


def measure(
    trials: Sequence[Trial],
    seed: int,
    jobs: int | None,
    scheduler: str | None,
    recorded: Document,
) -> Experiment:
    seed = whole_number(seed, option("seed"))
    batches = []
    for number, trial in enumerate(trials):
        seeds = np.random.default_rng([seed, trial.items]).integers(2**62, size=trial.runs).tolist()
        step = min(max(1, _ITEMS_PER_JOB // trial.items), _MOST_RUNS_PER_JOB)
        batches += [(number, seeds[start : start + step]) for start in range(0, trial.runs, step)]
    work = [partial(_run_batch, trials[number], seeds) for number, seeds in batches]
    outcomes: list[list[tuple[float, float]]] = [[] for _ in trials]
    with progress("Simulating", len(work)) as task:
        for done, found in enumerate(results_in_order(work, jobs, scheduler)):
            outcomes[batches[done][0]] += found
            task.update(done + 1)
    measurements = (
        Measurement(
            trial.source.name,
            trial.label,
            trial.source.agents,
            trial.items,
            trial.runs,
            *_ratio_of_means(found),
            trial.proven,
        )
        for trial, found in zip(trials, outcomes, strict=True)
    )
    return Experiment(tuple(measurements), {**recorded, "seed": seed})


def _named(keyword: str, flag: str) -> Message:
    """An option whose flag is another word than its keyword."""
    return (
        option(keyword)
        if option(keyword) == keyword
        else Message("{option}", option=option(flag), field=keyword)
    )


def _input(given: str | Input, agents: int | None) -> Input:
    if isinstance(given, Input):
        return given
    build = INPUTS[one_of(given, INPUTS, _named("inputs", "input"))]
    return build() if agents is None else build(whole_number(agents, option("agents"), 2))


def _trial(
    source: Input,
    label: str | None,
    policy: PolicyLike,
    items: int,
    runs: int,
    options: PlayKeywords,
) -> Trial:
    """Builds the policy once, so that a bad option is refused before any worker starts."""
    if isinstance(policy, Policy):
        raise bad_input(
            "every run needs a new {name:quoted} policy; pass its class.",
            name=policy.name,
            field="policies",
        )
    with listening(NoteCollector()):
        settings = source._policy_options(policy, items, options)
        built = settings.build(policy, source.agents)
    # Every theorem is about agents with equal shares.
    shares = read_entitlements(settings.entitlements or [1] * source.agents, source._agent_names)
    covered = source._covers(built) and len(set(shares)) == 1
    proven = source.ceiling if covered else None
    return Trial(source, label or unfloored(built).name, policy, items, runs, options, proven)


def _run_batch(trial: Trial, seeds: Sequence[int]) -> list[tuple[float, float]]:
    with listening(NoteCollector()):  # Every run would say the same.
        plays = (play(trial.source, trial.policy, trial.items, s, **trial.options) for s in seeds)
        return [(found.minimum, found.best) for found in plays]


def _ratio_of_means(
    outcomes: list[tuple[float, float]],
) -> tuple[float | None, float | None, float | None]:
    minima, bests = np.array(outcomes).T
    if not bests.any():
        return None, None, None
    runs, ratio = len(bests), float(minima.sum() / bests.sum())
    error = (minima - ratio * bests).std(ddof=1) / bests.mean() / math.sqrt(runs)
    margin = float(stdtrit(runs - 1, 0.975) * error)
    return ratio, max(ratio - margin, 0.0), max(ratio, min(ratio + margin, 1.0))
