"""What happened on the floor, with the scenario's own names."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

Kind = Literal["process", "attach", "detach", "setup", "empty_trip", "loaded_trip"]


class Activity(NamedTuple):
    """One uninterrupted stretch of a machine's or a vehicle's work. Times are in ticks."""

    kind: Kind
    resource: str
    start: int
    end: int
    job: str | None = None  # process, loaded_trip
    part: int | None = None  # process, loaded_trip; from 1
    operation: int | None = None  # process; from 1
    tools: tuple[str, ...] = ()  # process
    tool: str | None = None  # attach, detach
    origin: str | None = None  # trips; for a set-up, the family before
    destination: str | None = None  # trips; for a set-up, the family after
    person: str | None = None  # work that needs a crew


Trace = Sequence[Activity]  # in the order in which the activities started


class Report(NamedTuple):
    """A row of real progress: a whole activity, with any pauses in it."""

    activity: Activity  # a process may lack its part, and name a work centre
    place: str  # in the file
    is_running: bool  # its end means nothing then
    is_typed: bool  # it is not just a row of the plan that was left as it stood
