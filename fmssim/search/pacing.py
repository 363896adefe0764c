"""How a colony spends its effort: how long each ant walks, and how many walk before it has settled.

The pace follows from the effort and the shop alone, never from a clock, so a run can be repeated.
"""

from math import sqrt
from typing import NamedTuple

from fmssim.search.local.budget import WORK_PER_SECOND

# An ant walks several times as long as its plan takes to replay, and a small shop needs little more.
_LEAST_SECONDS, _LEAST_SECONDS_PER_STEP = 0.004, 30e-6
_SMALL_SHOP_SECONDS, _SECONDS_PER_CUBED_OPERATION = 0.015, 4e-7
_LONGEST_SEASON, _SHORTEST_LIFE = 400, 200  # ants
_USUAL_SEASON = 180  # ants


class Habits(NamedTuple):
    briskness: float  # with an effort of E seconds, this * sqrt(E) ants walk for sqrt(E) / this each
    guides: int  # kept in a season of the usual length
    solitary: float  # the chance that an ant follows one guide rather than two


class Pace(NamedTuple):
    work: int  # of each ant
    season: int  # the ants that it takes the colony to go from exploring to polishing
    life: int  # the ants after which it forgets its trails and starts again
    guides: int

    def progress(self, ant: int) -> float:
        return min(ant % self.life / self.season, 1.0)


def set_pace(habits: Habits, effort: float, operations: int, plan_steps: int) -> Pace:
    enough = _SMALL_SHOP_SECONDS + _SECONDS_PER_CUBED_OPERATION * operations**3
    wanted = sqrt(effort) / habits.briskness
    seconds = max(min(wanted, enough), _LEAST_SECONDS + _LEAST_SECONDS_PER_STEP * plan_steps)
    season = max(int(effort / seconds), 1)
    if wanted > enough:
        season = min(season, _LONGEST_SEASON)
    guides = min(round(habits.guides * sqrt(season / _USUAL_SEASON)), season // 8)
    return Pace(int(seconds * WORK_PER_SECOND), season, max(season * 5 // 4, _SHORTEST_LIFE), max(guides, 1))
