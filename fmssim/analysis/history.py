"""A trace, sorted into the history of each machine, vehicle and part."""

from fmssim.model.shop import Shop
from fmssim.model.trace import Trace

TRIPS = ("empty_trip", "loaded_trip")


class History:
    """Lists of row numbers in the order of time. The trace must be one that passes the audit."""

    def __init__(self, shop: Shop, trace: Trace) -> None:
        self.shop = shop
        self.trace = trace
        self.machines: dict[str, list[int]] = {machine.name: [] for machine in shop.machines}
        self.vehicles: dict[str, list[int]] = {
            vehicle: [] for vehicle in (shop.transport.vehicles if shop.transport else ())
        }
        self.parts: list[list[int]] = [[] for _ in shop.parts]

        part_rows: dict[tuple[str | None, int | None], list[int]] = {
            (part.job, part.number): rows for part, rows in zip(shop.parts, self.parts, strict=True)
        }
        times = [(activity.start, activity.end) for activity in trace]
        for row in sorted(range(len(trace)), key=times.__getitem__):
            activity = trace[row]
            (self.vehicles if activity.kind in TRIPS else self.machines)[activity.resource].append(row)
            if activity.kind in ("process", "loaded_trip"):
                part_rows[activity.job, activity.part].append(row)

        self.completions = [
            trace[rows[-1]].end
            + (shop.operations[part.operations[-1]].wait if trace[rows[-1]].kind == "process" else 0)
            for part, rows in zip(shop.parts, self.parts, strict=True)
        ]
        self.changeover = sum(
            row.end - row.start for row in trace if row.kind in ("attach", "detach", "setup")
        )
        self.makespan = max(self.completions)
