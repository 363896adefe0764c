"""What the annealing search minimizes.

Most changes leave the objective as it is. So the cost adds the strain on the floor, which rewards any
saving. Both are measured in time on shift, or a night would stand like a wall between two schedules.
"""

import math

from fmssim.search.decoding.hours import time_on_shift
from fmssim.search.decoding.state import CHANGEOVER, DRIVING, PROCESSING, State
from fmssim.search.kernels.jit import inlined
from fmssim.search.problem import FLOW_TIME, MAKESPAN, Problem

# Weights of the machines' mean finish, their mean busy time, and the vehicles' mean driving time.
_FINISH, _EFFORT, _DRIVING = 3.0, 0.4, 0.3
# For the objectives that sum over parts: the weights of the strain, and of the parts' mean completion.
_STRAIN, _COMPLETION = 0.15, 0.15


@inlined
def strain(problem: Problem, state: State) -> float:
    machines = _EFFORT * (state.totals[PROCESSING] + state.totals[CHANGEOVER])
    for machine, free in enumerate(state.free[: problem.machines]):
        machines += _FINISH * time_on_shift(problem.hours, machine, free)
    total = machines / problem.machines + _DRIVING * state.totals[DRIVING] / max(problem.fleet.vehicles, 1)
    return float(total if problem.objective == MAKESPAN else _STRAIN * total)


@inlined
def objective_and_cost(problem: Problem, state: State) -> tuple[float, float]:
    """Of a whole schedule. The objective is in ticks, and off by a constant factor if it is a sum."""
    if problem.objective == MAKESPAN:
        makespan = 0
        for end in state.ready:
            makespan = max(makespan, end)
        return float(makespan), time_on_shift(problem.hours, problem.workers, makespan) + strain(
            problem, state
        )
    routes, parts = problem.routes, len(state.ready)
    total = completions = 0.0
    for part, end in enumerate(state.ready):
        since = routes.release[part] if problem.objective == FLOW_TIME else routes.due[part]
        total += routes.weight[part] * max(end - since, 0)
        completions += end
    return total, total / math.sqrt(parts) + _COMPLETION * completions / parts + strain(problem, state)
