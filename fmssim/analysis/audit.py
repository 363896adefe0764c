"""Does a schedule obey the shop's rules? The audit shares no logic with the simulation or the search."""

from fmssim.analysis.checks.crews import check_crews
from fmssim.analysis.checks.facts import Facts
from fmssim.analysis.checks.limits import check_buffers, check_fixtures, check_pallets
from fmssim.analysis.checks.machines import check_machines
from fmssim.analysis.checks.magazines import check_magazines
from fmssim.analysis.checks.parts import check_assemblies, check_parts
from fmssim.analysis.checks.rows import check_rows
from fmssim.analysis.checks.vehicles import check_vehicles
from fmssim.analysis.checks.violation import Violation
from fmssim.analysis.checks.work import Schedule
from fmssim.model.collector import collector_paused
from fmssim.model.scenario import Scenario
from fmssim.model.trace import Trace

__all__ = ["Violation", "audit"]

CHECKS = (
    check_parts,
    check_assemblies,
    check_machines,
    check_magazines,
    check_crews,
    check_vehicles,
    check_buffers,
    check_pallets,
    check_fixtures,
)


@collector_paused()
def audit(scenario: Scenario, trace: Trace) -> list[Violation]:
    """What is wrong with a schedule, whose rows may be in any order. Empty when it obeys every rule.

    Rows with unknown names or impossible times are reported alone, since all else would follow from them.
    """
    facts = Facts(scenario)
    violations = list(check_rows(facts, trace))
    if violations:
        return violations
    schedule = Schedule(facts, trace)
    violations = [violation for check in CHECKS for violation in check(facts, schedule)]
    return sorted(violations, key=lambda violation: (violation.rows, violation.rule))
