"""Which of a search's best plans is kept, when things can go wrong. The simulation decides."""

from collections.abc import Sequence
from contextlib import closing

from fmssim.analysis.risk import standing
from fmssim.model.schedule.objective import Statistic
from fmssim.model.schedule.records import Replication
from fmssim.model.shop.disturbances import CHOSEN_ON
from fmssim.model.shop.shop import Shop
from fmssim.search.task import Candidate
from fmssim.solving.observer import Observer
from fmssim.solving.replications import PLAN_MODES, Control, Replicator
from fmssim.solving.settings import Settings

# A race: after each round of so many more replications, the worse half of the controls drops out.
ROUNDS = (12, 12, 24)
_PLANS = 4
_SMALL_SHOP = 500  # operations; a larger shop gets fewer replications, each of which takes longer
_FEWEST = 2  # in a round


def most_robust(
    shop: Shop, candidates: Sequence[Candidate], statistic: Statistic, settings: Settings, observer: Observer
) -> Candidate:
    """The candidate that does best in its better mode, in replications of their own.

    The earlier wins a tie.
    """
    runs: dict[tuple[int, int], list[Replication]] = {
        (candidate, mode): []
        for candidate in range(len(candidates[:_PLANS]))
        for mode in range(len(PLAN_MODES))
    }
    rounds = [max(size * _SMALL_SHOP // max(len(shop.operations), _SMALL_SHOP), _FEWEST) for size in ROUNDS]
    done = 0
    for size in rounds:
        if len({candidate for candidate, _ in runs}) == 1:
            break
        controls = [Control(shop, candidates[candidate].plan, PLAN_MODES[mode]) for candidate, mode in runs]
        with closing(
            Replicator(controls, settings, CHOSEN_ON).rows(range(done, done + size), observer.poll)
        ) as rows:
            for row in rows:
                for own, replication in zip(runs.values(), row, strict=True):
                    own.append(replication)
                done += 1
                observer.progress(done / sum(rounds))
        ranked = sorted(runs, key=lambda control: (standing(runs[control], statistic), control))
        runs = {control: runs[control] for control in ranked[: max(len(ranked) // 2, 1)]}
    return candidates[next(iter(runs))[0]]
