"""A run as the bars of a Gantt chart."""

from typing import NamedTuple

from fmssim.analysis.history import TRIPS, History
from fmssim.analysis.states import STATE_OF_KIND, machine_states_in
from fmssim.model.trace import Activity

NONE = -1
LOST_STATES = ("blocked", "down", "off_shift")


class Bar(NamedTuple):
    """An activity, or a machine's lost time. Times are in ticks, and what does not apply is `NONE`."""

    start: int
    end: int
    state: str
    resource: int  # the machines, and then the vehicles
    part: int = NONE
    operation: int = NONE
    note: str = ""  # the tools of an operation, or what a change is from and to
    origin: int = NONE
    destination: int = NONE


class Bars:
    def __init__(self, history: History) -> None:
        shop = history.shop
        self.resources = [*history.machines, *history.vehicles]
        self._history = history
        self._resources = {name: index for index, name in enumerate(self.resources)}
        self._places: dict[str | None, int] = {name: index for index, name in enumerate(shop.place_names)}
        self._parts: dict[tuple[str | None, int | None], int] = {
            (part.job, part.number): index for index, part in enumerate(shop.parts)
        }

    def all(self) -> list[Bar]:
        """Resource by resource, in the order of time."""
        history = self._history
        loses_time = any(m.places or m.calendar or m.downtime for m in history.shop.machines)
        states = machine_states_in(history) if loses_time else {}
        bars: list[Bar] = []
        for name, rows in (history.machines | history.vehicles).items():
            lane = [self.of(history.trace[row]) for row in rows]
            lane += (
                Bar(start, end, state, self._resources[name])
                for start, end, state in states.get(name, ())
                if state in LOST_STATES
            )
            bars += sorted(lane, key=lambda bar: bar[:2])
        return bars

    def of(self, activity: Activity) -> Bar:
        kind, resource, start, end, job, part, operation, _, _, origin, destination, _ = activity
        head = (
            start,
            end,
            STATE_OF_KIND[kind],
            self._resources[resource],
            self._parts.get((job, part), NONE),
        )
        if kind in TRIPS:
            return Bar(*head, NONE, "", self._places[origin], self._places[destination])
        return Bar(*head, operation or NONE, _note(activity))


def _note(activity: Activity) -> str:
    if activity.kind == "process":
        return ", ".join(activity.tools)
    if activity.kind == "setup":
        return " → ".join(filter(None, (activity.origin, activity.destination)))
    return f"{activity.kind.capitalize()} {activity.tool}"
