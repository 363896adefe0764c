"""Runs under failures and varied times. In one replication, every method meets the same ones."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

from fmssim.analysis.figures import replication_of
from fmssim.model.objective import Score, score
from fmssim.model.plan import Plan
from fmssim.model.records import Replication, RunRecord
from fmssim.model.shop import Shop
from fmssim.search.task import Candidate
from fmssim.simulation.floor.disturbances import draw_disturbances
from fmssim.simulation.runs import dispatch, follow_plan, follow_priorities
from fmssim.solving.methods import Method
from fmssim.solving.settings import Settings
from fmssim.solving.watcher import Watcher

CHOOSING_STREAM = 1  # apart from the reported replications, which would flatter the plan chosen on them
CHOOSING_REPLICATIONS = 30


@dataclass(frozen=True)
class Entry:
    """A method's run without randomness, and what it takes to run the method again."""

    record: RunRecord
    controller: Plan | Method
    replications: list[Replication] = field(default_factory=list)
    priority_replications: list[Replication] = field(default_factory=list)

    def finished(self, count: int) -> RunRecord:
        """The record with the first `count` replications."""
        return replace(
            self.record,
            replications=tuple(self.replications[:count]),
            priority_replications=tuple(self.priority_replications[:count]),
        )


def replicate(
    shop: Shop, entries: Sequence[Entry], count: int, settings: Settings, watcher: Watcher
) -> list[RunRecord]:
    """The entries' records with `count` replications each. After Ctrl-C they have fewer, but equally many."""
    done = 0
    try:
        while done < count:
            _add_replication(shop, entries, done, settings)
            done += 1
            watcher.progress(done / count)
    except KeyboardInterrupt:
        pass
    return [entry.finished(done) for entry in entries]


def most_robust(shop: Shop, candidates: Sequence[Candidate], seed: int, watcher: Watcher) -> Candidate:
    """The candidate with the best mean when it is followed strictly. The earlier one wins a tie."""
    scores: list[list[Score]] = [[] for _ in candidates]
    for number in range(CHOOSING_REPLICATIONS):
        disturbances = draw_disturbances(shop, seed, number, stream=CHOOSING_STREAM)
        for candidate, own in zip(candidates, scores, strict=True):
            own.append(score(shop, follow_plan(shop, candidate.plan, disturbances, record=False)))
        watcher.progress((number + 1) / CHOOSING_REPLICATIONS)
    means = [mean_score(own) for own in scores]
    return candidates[means.index(min(means))]


def mean_score(scores: Sequence[Score]) -> Score:
    return Score(fmean(one.value for one in scores), fmean(one.makespan for one in scores))


def _add_replication(shop: Shop, entries: Sequence[Entry], number: int, settings: Settings) -> None:
    disturbances = draw_disturbances(shop, settings.seed, number)
    for entry in entries:
        if isinstance(entry.controller, Plan):
            run = follow_plan(shop, entry.controller, disturbances, record=False)
            relaxed = follow_priorities(shop, entry.controller, disturbances, record=False)
            entry.priority_replications.append(replication_of(shop, relaxed))
        else:
            run = dispatch(
                shop,
                entry.controller,
                disturbances,
                machine_choice=settings.machine_choice,
                seed=settings.seed,
                record=False,
            )
        entry.replications.append(replication_of(shop, run))
