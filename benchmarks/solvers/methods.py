"""One run of one method, audited."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import fmssim
from benchmarks.solvers.instances import Known
from benchmarks.solvers.journal import Outcome, Trial
from fmssim.analysis.audit import audit
from fmssim.analysis.figures import outcome
from fmssim.model.scenario.spec import Scenario
from fmssim.model.schedule.objective import score
from fmssim.model.schedule.trace import Trace
from fmssim.model.shop.shop import Shop
from fmssim.simulation.dispatching.rules import rules_for

ACO, BEST_RULE, CP_SAT = "aco", "best-rule", "cp-sat"
_COLONIES: dict[str, tuple[str, dict[str, bool]]] = {
    ACO: ("aco", {}),
    "aco-no-learning": ("aco", {"learning": False}),
    "aco-2003": ("aco-2003", {}),
}
METHODS = (*_COLONIES, BEST_RULE, CP_SAT)


class Instance(NamedTuple):
    path: Path
    scenario: Scenario  # with the benchmark's objective
    shop: Shop
    known: Known


class Run(NamedTuple):
    outcome: Outcome
    trace: Trace = ()
    command: str = ""  # gives the schedule again; CP-SAT's depends on its clock, and has none


def run_trial(instance: Instance, trial: Trial) -> Run:
    """A schedule that fails the audit, or beats a proved bound, is recorded without a value."""
    run = _run_cp_sat(instance, trial) if trial.method == CP_SAT else _run_fmssim(instance, trial)
    found = replace(run.outcome, version=fmssim.__version__)
    if not run.trace:
        return Run(found)
    violations = [*found.violations, *map(str, audit(instance.scenario, run.trace))]
    if not violations:
        value, _, makespan = score(instance.shop, outcome(instance.shop, run.trace))
        if instance.known.comparable(value) >= (instance.known.lower_bound or 0):
            return run._replace(outcome=replace(found, value=value, makespan=makespan))
        violations = [f"the value {value} is below the lower bound {instance.known.lower_bound}"]
    return Run(replace(found, status="invalid", violations=list(dict.fromkeys(violations))))


def _run_fmssim(instance: Instance, trial: Trial) -> Run:
    colony, parameters = _COLONIES.get(trial.method, (None, {}))
    try:
        record = fmssim.compare(
            instance.path,
            [colony] if colony else rules_for(instance.shop),
            seed=trial.seed,
            time_limit=trial.time_limit,
            workers=trial.workers,
            replications=0,
            objective=instance.scenario.objective,
            parameters=parameters,
        ).record
    except fmssim.InputError as error:
        if colony != "aco-2003":  # which alone has a size limit
            raise
        return Run(Outcome(f"refused: {error}"))
    if record.interrupted:
        raise KeyboardInterrupt
    best = record.runs[0]
    found = Outcome(
        status="optimal" if best.objective <= record.objective_bound else "feasible",
        search_seconds=best.search_seconds,
        simulation_seconds=best.simulation_seconds,
        iterations=best.iterations,
        candidates=best.candidates,
        parameters=best.parameters if colony else {"rule": best.method},
        violations=[violation for run in record.runs for violation in run.violations],
    )
    return Run(found, best.activities, record.command.replace(str(instance.path), trial.instance, 1))


def _run_cp_sat(instance: Instance, trial: Trial) -> Run:
    """Like `aco`, it starts from the best rule's schedule."""
    from benchmarks.cp_sat.solve import BeyondModelError, solve_with_cp_sat

    start = _run_fmssim(instance, trial._replace(method=BEST_RULE)).trace
    try:
        solution = solve_with_cp_sat(
            instance.shop, time_limit=trial.time_limit, workers=trial.workers, seed=trial.seed, start=start
        )
    except BeyondModelError as error:
        return Run(Outcome(f"refused: {error}"))
    return Run(Outcome(solution.status, search_seconds=solution.seconds), solution.trace)
