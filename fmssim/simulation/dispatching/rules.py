"""The dispatching rules. A rule gives each waiting part a priority, and the lowest goes first."""

from collections.abc import Callable
from math import inf, log
from typing import Protocol

from fmssim.model.errors import InputError
from fmssim.model.schedule.objective import DUE_DATE_TERMS, weights
from fmssim.model.shop.shop import Shop

_STARTING_OPERATIONS = 150_000  # dispatched by all the rules that a search starts from, together
ATC_LOOK_AHEAD = 2
REMAINING_WORK_WEIGHT = 0.25  # for least-travel, against the time of an empty trip


class WaitingPart(Protocol):
    """What a rule sees of a part that waits for its next operation. Times are in the scenario's unit."""

    @property
    def job(self) -> str:
        """The name of the part's job."""

    @property
    def part(self) -> int:
        """The part's number within its job, from 1."""

    @property
    def operation(self) -> int:
        """The number of the operation that it waits for, from 1."""

    @property
    def machine(self) -> str:
        """The machine that it is bound for."""

    @property
    def now(self) -> float:
        """The present time."""

    @property
    def arrival(self) -> float:
        """When it joined the queue that it is in."""

    @property
    def release(self) -> float:
        """Its job's release time."""

    @property
    def due(self) -> float:
        """Its job's due date, or infinity; for a component, at the latest when its assembly must begin."""

    @property
    def weight(self) -> float:
        """Its job's weight, times the number of pieces in a batch; at least that of its assembly."""

    @property
    def time(self) -> float:
        """The operation's nominal time on that machine."""

    @property
    def setup_time(self) -> float:
        """The set-up and tool changes that the machine would need if the part came next."""

    @property
    def remaining_time(self) -> float:
        """`time`, the time of each later operation by its fastest option, and the waits after them."""

    @property
    def assembly_time(self) -> float:
        """The work of the longest chain of jobs that wait for its job."""

    @property
    def remaining_operations(self) -> int:
        """This operation and the later ones."""

    @property
    def mean_time(self) -> float:
        """The mean `time` of the parts that are bound for that machine."""

    @property
    def mean_setup_time(self) -> float:
        """The mean changeover of the parts sent to that machine so far that were expected to need one."""

    @property
    def random(self) -> float:
        """A number from 0 to 1, drawn from the run's seed once for each operation."""


Priority = float | tuple[float, ...]
Rule = Callable[[WaitingPart], Priority]


def first_in_first_out(part: WaitingPart) -> float:
    return part.arrival


def shortest_processing_time(part: WaitingPart) -> float:
    return part.time


def longest_processing_time(part: WaitingPart) -> float:
    return -part.time


def longest_remaining_processing_time(part: WaitingPart) -> float:
    return -part.remaining_time - part.assembly_time


def shortest_remaining_processing_time(part: WaitingPart) -> float:
    return part.remaining_time


def most_operations_remaining(part: WaitingPart) -> float:
    return -part.remaining_operations


def least_setup(part: WaitingPart) -> float:
    return part.setup_time


def earliest_due_date(part: WaitingPart) -> float:
    return part.due


def critical_ratio(part: WaitingPart) -> float:
    time_left, work = part.due - part.now, part.remaining_time
    if work:
        return time_left / work
    return inf if time_left > 0 else -inf


def least_slack(part: WaitingPart) -> float:
    """The present time is the same for all, and so left out. Rounding keeps exact ties."""
    return round(part.due - part.remaining_time, 4)


def apparent_tardiness_cost(part: WaitingPart) -> float:
    """Minus the logarithm of the index, which itself would underflow for far due dates."""
    time, weight = part.time, part.weight
    slack = part.due - part.remaining_time - part.now
    if slack == inf or not weight:
        return inf
    if not time:
        return -inf
    return log(time / weight) + (slack / (ATC_LOOK_AHEAD * part.mean_time) if slack > 0 else 0)


def apparent_tardiness_cost_with_setups(part: WaitingPart) -> float:
    cost, setup = apparent_tardiness_cost(part), part.setup_time
    return cost + setup / (part.mean_setup_time or setup) if setup else cost


def least_travel(part: WaitingPart) -> float:
    """In units of time, since a vehicle adds its empty trip to it."""
    return -REMAINING_WORK_WEIGHT * (part.remaining_time + part.assembly_time)


def random_order(part: WaitingPart) -> float:
    return part.random


RULES: dict[str, Rule] = {
    "fifo": first_in_first_out,
    "spt": shortest_processing_time,
    "lpt": longest_processing_time,
    "lrpt": longest_remaining_processing_time,
    "srpt": shortest_remaining_processing_time,
    "mor": most_operations_remaining,
    "least-setup": least_setup,
    "edd": earliest_due_date,
    "cr": critical_ratio,
    "slack": least_slack,
    "atc": apparent_tardiness_cost,
    "atcs": apparent_tardiness_cost_with_setups,
    "least-travel": least_travel,
    "random": random_order,
}
DUE_DATE_RULES = frozenset({"edd", "cr", "slack", "atc", "atcs"})
CHANGEOVER_RULES = frozenset({"atcs"})
# These count trips when they choose a machine, and empty trips when they choose a vehicle's next part.
TRAVEL_RULES = frozenset({"least-travel"})
# These give a part one priority for as long as it waits, so their queues need no ranking anew.
STEADY_RULES = frozenset(
    {"fifo", "spt", "lpt", "lrpt", "srpt", "mor", "edd", "slack", "least-travel", "random"}
)
# These do not tell the parts of a lot apart, so one of them can be ranked for all.
BLIND_RULES = frozenset({"least-setup", "cr", "atc", "atcs"})


def rules_for(shop: Shop) -> list[str]:
    """The names of the rules that apply to a shop."""
    unfit = misfits(shop)
    return [name for name in RULES if name not in unfit]


def starting_rules(shop: Shop) -> list[str]:
    """The rules that a search starts from: all that apply or, on a large shop, the most promising few."""
    names, most = rules_for(shop), max(1, _STARTING_OPERATIONS // len(shop.operations))
    if len(names) <= most:
        return names
    terms = weights(shop.objective)
    promising = ["least-travel", "lrpt", "least-setup", "mor"]
    if "flow_time" in terms:
        promising = ["srpt", "spt", *promising]
    if terms.keys() & DUE_DATE_TERMS:
        promising = ["atcs", "atc", "edd", "slack", *promising]
    return [name for name in dict.fromkeys([*promising, *names]) if name in names][:most]


def misfits(shop: Shop) -> dict[str, str]:
    """The rules that do not apply to a shop, each with what it needs."""
    has_changeovers = any(spec.has_setups or any(spec.attach) or any(spec.detach) for spec in shop.machines)
    needs = (
        (TRAVEL_RULES, shop.transport is not None, "vehicles, and the scenario has no transport"),
        (CHANGEOVER_RULES, has_changeovers, "set-ups or tool changes that take time, and no machine has any"),
        (DUE_DATE_RULES, shop.has_due_dates, "due dates, and no job has one"),
    )
    return {name: need for names, is_met, need in needs if not is_met for name in names}


def find_rule(name: str) -> Rule:
    if name not in RULES:
        raise InputError(f"There is no rule {name!r}. The rules are {', '.join(RULES)}.")
    return RULES[name]
