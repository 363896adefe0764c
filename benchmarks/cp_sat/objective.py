"""The objective's terms, from when each part is complete."""

from collections.abc import Iterator, Sequence

from ortools.sat.python.cp_model import IntVar, LinearExpr

from benchmarks.cp_sat.jobs import JobModel
from fmssim.model.scenario.spec import Term
from fmssim.model.schedule.objective import weights
from fmssim.model.ticks import TICKS_PER_UNIT

_Summand = tuple[LinearExpr, float]


def minimise(jobs: JobModel, completions: Sequence[IntVar], changeovers: Sequence[LinearExpr]) -> None:
    """Times count in steps of the grid. Whole coefficients stay whole, which the solver needs not scale."""
    shop, terms = jobs.shop, weights(jobs.shop.objective)
    pieces = sum(part.pieces for part in shop.parts)
    scale = pieces if "flow_time" in terms else 1

    def summands(term: Term) -> Iterator[_Summand]:
        match term:
            case "makespan":
                yield jobs.makespan, scale
            case "changeover":
                yield from ((time, scale) for time in changeovers)
            case "flow_time":
                yield from zip(completions, (part.pieces for part in shop.parts), strict=True)
            case "tardiness":
                for part, end in zip(shop.parts, completions, strict=True):
                    if part.due is not None:
                        yield _delay(jobs, [end], part.due), scale * part.weight * part.pieces
            case "job_tardiness" | "jobs_late":
                for job in shop.jobs:
                    part = shop.parts[job.parts.start]
                    if part.due is None:
                        continue
                    delay = _delay(jobs, [completions[index] for index in job.parts], part.due)
                    if term == "job_tardiness":
                        yield delay, scale * part.weight
                    else:
                        yield _is_positive(jobs, delay), scale * part.weight * TICKS_PER_UNIT / jobs.grid

    weighted = [(part, factor * weight) for term, weight in terms.items() for part, factor in summands(term)]
    factors = [int(factor) if factor == int(factor) else factor for _, factor in weighted]
    jobs.cp.minimize(LinearExpr.weighted_sum([part for part, _ in weighted], factors))


def _delay(jobs: JobModel, completions: Sequence[IntVar], due: int) -> IntVar:
    delay = jobs.new_time()
    jobs.cp.add_max_equality(delay, [0, *(end - jobs.steps(due) for end in completions)])
    return delay


def _is_positive(jobs: JobModel, time: IntVar) -> IntVar:
    flag = jobs.new_flag()
    jobs.cp.add(time > 0).only_enforce_if(flag)
    jobs.cp.add(time == 0).only_enforce_if(~flag)
    return flag
