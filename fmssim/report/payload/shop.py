"""What all runs of a result have in common."""

from fmssim.analysis.assessment import Assessment
from fmssim.analysis.capacity import Group
from fmssim.analysis.risk import Risk
from fmssim.model.ticks import TICKS_PER_UNIT, to_ticks
from fmssim.report.clock import Clock
from fmssim.report.palette import ALL_LOOKS, tint
from fmssim.report.payload.packing import Data
from fmssim.report.payload.positions import floor_positions
from fmssim.report.wording import short_codes


def shop_data(assessment: Assessment, clock: Clock, groups: list[Group], chances: list[Risk]) -> Data:
    """`chances` are the ways of running whose chances of being on time are shown for each job."""
    scenario, shop, best = assessment.record.scenario, assessment.shop, assessment.analyses[0]
    jobs = {name: index for index, name in enumerate(scenario.jobs)}
    codes = short_codes(list(jobs))
    transport = scenario.transport
    best_way = assessment.risks[0].promised if assessment.risks else {}
    return {
        "name": scenario.name,
        "ticksPerUnit": TICKS_PER_UNIT,
        "unit": clock.unit,
        "secondsPerUnit": clock.seconds_per_unit,
        "start": clock.origin if clock.start else None,
        "now": None if (now := assessment.record.replanned_at) is None else to_ticks(now),
        "looks": [{"key": key, **look._asdict()} for key, look in ALL_LOOKS.items()],
        "resources": best.names,
        "machineCount": len(shop.machines),
        "firstPerson": len(best.history.resource_names),
        "unlimited": [index for index, machine in enumerate(shop.machines) if machine.unlimited],
        "groups": [group._asdict() for group in groups],
        "places": shop.place_names,
        "positions": floor_positions(scenario, shop),
        "handling": [to_ticks(transport.load_time), to_ticks(transport.unload_time)] if transport else None,
        "tools": [{"name": tool.name, "colour": tint(index)} for index, tool in enumerate(shop.tools)],
        "jobs": [
            {
                "name": name,
                "code": codes[jobs[name]],
                "colour": tint(jobs[name]),
                "product": job.product,
                "pieces": job.quantity,
                "release": to_ticks(job.release),
                "due": None if job.due is None else to_ticks(job.due),
                "done": job.done,
                "operations": [operation.name for operation in scenario.operations_of(job)],
                "promised": [to_ticks(best_way[name]) if name in best_way else None] if best_way else [],
                "chances": [risk.on_time.get(name) for risk in chances],
            }
            for name, job in scenario.jobs.items()
        ],
        "parts": {
            "job": [jobs[part.job] for part in shop.parts],
            "number": [part.number for part in shop.parts],
            "pieces": [part.pieces for part in shop.parts],
        },
    }
