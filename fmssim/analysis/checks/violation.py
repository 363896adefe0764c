"""A finding of the audit, and the words that it uses for rows."""

from typing import NamedTuple

from fmssim.model.schedule.trace import Activity
from fmssim.model.ticks import to_time


class Violation(NamedTuple):
    rule: int  # the shop rule that is broken, from 1 to 24
    message: str
    rows: tuple[int, ...] = ()  # indices into the trace; none when the fault is a missing row

    def __str__(self) -> str:
        return f"rule {self.rule}: {self.message}"


def part_name(job: str | None, number: int | None) -> str:
    return f"{job} part {number}"


def describe(record: Activity) -> str:
    match record.kind:
        case "process":
            return f"operation {record.operation} of {part_name(record.job, record.part)}"
        case "attach" | "detach":
            return f"the {record.kind} of {record.tool}"
        case "setup":
            return "a set-up"
        case "empty_trip":
            return f"the empty trip from {record.origin} to {record.destination}"
        case "loaded_trip":
            load = part_name(record.job, record.part)
            return f"the trip of {load} from {record.origin} to {record.destination}"


def during(start: int, end: int) -> str:
    return f"at {to_time(start)}" if start == end else f"from {to_time(start)} to {to_time(end)}"
