"""How a colony spends its effort: how long each ant runs, and how many run before it has converged.

The pacing follows from the effort and the shop alone, never from a clock, so a run can be repeated.
"""

from math import sqrt
from typing import NamedTuple

from fmssim.search.local.budget import WORK_PER_SECOND

# An ant runs several times as long as its plan takes to replay, and a small shop needs little more.
_LEAST_SECONDS, _LEAST_SECONDS_PER_STEP = 0.004, 30e-6
_SMALL_SHOP_SECONDS, _SECONDS_PER_CUBED_OPERATION = 0.015, 4e-7
_MOST_TO_CONVERGE, _EARLIEST_RESTART = 400, 200  # ants
_USUAL_TO_CONVERGE = 180  # ants


class PacingParameters(NamedTuple):
    ant_rate: float  # with an effort of E seconds, this * sqrt(E) ants run for sqrt(E) / this each
    elites: int  # kept where the usual number of ants run until convergence
    single_elite: float  # the probability that an ant follows one elite solution rather than two


class Pacing(NamedTuple):
    work: int  # of each ant
    ants_to_converge: int  # the ants that it takes the colony to go from exploring to polishing
    restart_after: int  # the ants after which it forgets its trails and starts again
    elites: int

    def progress(self, ant: int) -> float:
        return min(ant % self.restart_after / self.ants_to_converge, 1.0)


def pacing_for(parameters: PacingParameters, effort: float, operations: int, plan_steps: int) -> Pacing:
    enough = _SMALL_SHOP_SECONDS + _SECONDS_PER_CUBED_OPERATION * operations**3
    wanted = sqrt(effort) / parameters.ant_rate
    seconds = max(min(wanted, enough), _LEAST_SECONDS + _LEAST_SECONDS_PER_STEP * plan_steps)
    ants_to_converge = max(int(effort / seconds), 1)
    if wanted > enough:
        ants_to_converge = min(ants_to_converge, _MOST_TO_CONVERGE)
    elites = min(
        round(parameters.elites * sqrt(ants_to_converge / _USUAL_TO_CONVERGE)), ants_to_converge // 8
    )
    return Pacing(
        int(seconds * WORK_PER_SECOND),
        ants_to_converge,
        max(ants_to_converge * 5 // 4, _EARLIEST_RESTART),
        max(elites, 1),
    )
