"""What waits for what: routes, waits and assemblies as the arcs of one graph.

Its nodes are the operations, then a node for each part's completion, then one for each job's. A part's node
stands for its trip back to the station, where there is one. Otherwise it takes no time, and nor does a job's.
"""

from collections.abc import Sequence
from typing import NamedTuple


class Arc(NamedTuple):
    """Its target starts no sooner than `lag` after the end of the node that it leaves."""

    target: int
    lag: int = 0


class Precedence(NamedTuple):
    """Of the work that is left. A node that has begun has no arcs."""

    arcs: Sequence[Sequence[Arc]]  # by the node that they leave
    arc_counts: Sequence[int]  # by the node that they enter; BEGUN for one that is not to be planned
    earliest: Sequence[int]  # by node: its release, or what the past allows
    first_part: int  # the node of the first part's completion
    first_job: int


BEGUN = -1


class Readiness:
    """How far a run or a plan has come through the graph."""

    __slots__ = ("_arcs", "ready", "unmet")

    def __init__(self, precedence: Precedence) -> None:
        self._arcs = precedence.arcs
        self.unmet = list(precedence.arc_counts)  # by node: the arcs that it still waits for
        self.ready = list(precedence.earliest)  # by node: when those that are met let it start

    def finish(self, node: int, time: int) -> list[int]:
        """Meet a node's arcs. Gives the nodes that now wait for no other."""
        unmet, ready, enabled = self.unmet, self.ready, []
        unmet[node] = BEGUN
        for target, lag in self._arcs[node]:
            if time + lag > ready[target]:
                ready[target] = time + lag
            unmet[target] -= 1
            if not unmet[target]:
                enabled.append(target)
        return enabled
