"""The resource with the least time to spare."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

TicksByState = Mapping[str, Mapping[str, int]]  # by resource and state


class Bottleneck(NamedTuple):
    kind: Literal["machine", "vehicles"]
    name: str  # the machine's, or "vehicles"
    utilization: float  # from 0 to 1


def bottleneck(machines: TicksByState, vehicles: TicksByState) -> Bottleneck:
    """What works for the largest share of the time that it is available. The vehicles count as one."""
    candidates = []
    for name, ticks in machines.items():
        busy = ticks["processing"] + ticks["tool_change"] + ticks["setup"]
        candidates.append(Bottleneck("machine", name, _share(busy, ticks["blocked"] + ticks["starved"])))
    if vehicles:
        busy = sum(ticks["loaded"] + ticks["empty"] for ticks in vehicles.values())
        idle = sum(ticks["idle"] for ticks in vehicles.values())
        candidates.append(Bottleneck("vehicles", "vehicles", _share(busy, idle)))
    return max(candidates, key=lambda candidate: candidate.utilization)


def _share(busy: int, idle: int) -> float:
    return busy / (busy + idle) if busy else 0.0
