"""Tiny shops whose answers can be checked on paper, and a stand-in for the search."""

from fmssim.model.schedule.objective import score
from fmssim.search.task import Candidate, SearchOutcome
from fmssim.simulation.building.strict import plan_from_trace
from fmssim.simulation.runs import dispatch


def one_machine(**extra):
    """Long first: ends 9 and 10, on time. Short first: ends 1 and 10, and the long part is 1 late."""
    jobs = {
        "long": {"due": 9, "operations": [{"times": {"M1": 9}}]},
        "short": {"due": 10, "operations": [{"times": {"M1": 1}}]},
    }
    return {"name": "pair", "machines": ["M1"], "jobs": jobs, **extra}


def fragile_or_steady():
    """One part: 10 on a machine that is under repair half of the time, or 11 on one that never fails."""
    machines = {"fragile": {"failures": {"mtbf": 5, "mttr": 5}}, "steady": {}}
    return {"machines": machines, "jobs": {"J": {"operations": [{"times": {"fragile": 10, "steady": 11}}]}}}


def candidate_of(shop, trace, evaluate):
    plan = plan_from_trace(shop, trace)
    value = score(shop, evaluate(plan))
    return Candidate(plan, value, value.makespan)


def outcome_of(*candidates, interrupted=False):
    return SearchOutcome(
        best=candidates,
        seconds=0.5,
        simulation_seconds=0.1,
        iterations=7,
        candidates=28,
        candidates_simulated=28,
        convergence=(),
        parameters={},
        interrupted=interrupted,
    )


def fifo_outcome(task, **more):
    return outcome_of(candidate_of(task.shop, dispatch(task.shop, "fifo").trace, task.evaluate), **more)
