"""What changes over time: work in progress, queues, and what magazines hold. In ticks."""

from typing import NamedTuple

import numpy as np

from fmssim.analysis.history import TOOL_CHANGES, History
from fmssim.analysis.spans import Ints, Levels, ints, levels
from fmssim.model.schedule.plan import NONE


class Holdings(NamedTuple):
    """Tools in magazines, from the start of an attach to the end of the detach, or to the makespan."""

    start: Ints
    end: Ints
    machine: Ints
    tool: Ints


def work_in_progress(history: History) -> Levels:
    """The pieces between their first trip or operation and their completion."""
    pieces = ints([part.pieces for part in history.shop.parts])
    return levels(history.start[history.first_rows], ints(history.completions), pieces)


def queues(history: History) -> list[Levels]:
    """By place, the parts that wait: at a machine for their operation, at the station for a vehicle.

    A batch counts once, as it does in a buffer.
    """
    shop = history.shop
    begins = history.is_kind("process") & (history.resumes == NONE)
    waiting = [rows[begins[rows]] for rows in history.lanes[: len(shop.machines)]]
    if shop.transport:
        # A part leaves the station on its first trip, and on one that follows another.
        before, is_carried = history.before_on_part, history.is_kind("loaded_trip")
        waiting.append(np.flatnonzero(is_carried & ((before == NONE) | is_carried[before])))
    return [levels(history.ready[rows], history.start[rows]) for rows in waiting]


def holdings(history: History) -> Holdings:
    """Machine by machine, in the order of attaching."""
    is_change, is_attach = history.is_kind(*TOOL_CHANGES), history.is_kind("attach")
    is_paused = np.isin(np.arange(len(is_change)), history.resumes)
    # A change that pauses has several rows: the first of an attach counts, and the last of a detach.
    counts = is_change & np.where(is_attach, history.resumes == NONE, ~is_paused)
    tables = []
    for index, (machine, rows) in enumerate(zip(history.shop.machines, history.lanes, strict=False)):
        rows, loaded = rows[counts[rows]], ints(machine.loaded)
        tools = np.append(loaded, history.tool[rows])
        starts, ends = (np.append(0 * loaded, times[rows]) for times in (history.start, history.end))
        order = tools.argsort(kind="stable")
        until = np.maximum(ends, history.makespan)
        is_followed = tools[order[:-1]] == tools[order[1:]]
        until[order[:-1][is_followed]] = ends[order[1:][is_followed]]
        enters = np.append(np.ones(len(loaded), dtype=bool), is_attach[rows])
        tables.append(np.stack((starts, until, np.full_like(tools, index), tools))[:, enters])
    return Holdings(*np.hstack(tables))
