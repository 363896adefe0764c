"""Does a schedule obey the shop rules? The audit shares no logic with the simulation or the search."""

from fmssim.analysis.checks.activities import AuditSchedule
from fmssim.analysis.checks.crews import check_crews
from fmssim.analysis.checks.limits import check_buffers, check_fixtures, check_pallets
from fmssim.analysis.checks.lookup import ScenarioLookup
from fmssim.analysis.checks.machines import check_machines
from fmssim.analysis.checks.magazines import check_magazines
from fmssim.analysis.checks.parts import check_assemblies, check_parts
from fmssim.analysis.checks.rows import check_rows
from fmssim.analysis.checks.vehicles import check_vehicles
from fmssim.analysis.checks.violation import Violation
from fmssim.model.collector import collector_paused
from fmssim.model.scenario.spec import Scenario
from fmssim.model.schedule.records import Replanning
from fmssim.model.schedule.trace import Trace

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
def audit(scenario: Scenario, trace: Trace, replanning: Replanning | None = None) -> list[Violation]:
    """What is wrong with a schedule, whose rows may be in any order. Empty when it obeys every shop rule.

    Rows with unknown names or impossible times are reported alone, since all else would follow from them.
    In a replanned schedule, what began before that time is not judged, but the rest must fit it.
    """
    lookup = ScenarioLookup(scenario, replanning, trace)
    violations = list(check_rows(lookup, trace))
    if violations:
        return violations
    schedule = AuditSchedule(lookup, trace)
    violations = [violation for check in CHECKS for violation in check(lookup, schedule)]
    if lookup.now:
        activities = (
            activity
            for activities in (*schedule.machines.values(), *schedule.vehicles.values())
            for activity in activities
        )
        past = {row for activity in activities if activity.start < lookup.now for row in activity.rows}
        violations = [one for one in violations if not (one.rows and past.issuperset(one.rows))]
    return sorted(violations, key=lambda violation: (violation.rows, violation.rule))
