"""The data that the page's scripts draw from. Tables go column by column, which packs far better."""

import json
import zlib
from base64 import b64encode
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from fmssim.analysis.timelines import holdings_in, queues_in
from fmssim.model.scenario import Scenario
from fmssim.model.shop import Shop
from fmssim.model.ticks import TICKS_PER_UNIT, to_ticks, to_time
from fmssim.report.bars import Bar
from fmssim.report.clock import Clock
from fmssim.report.palette import PATH_LOOKS, STATE_LOOKS, tint
from fmssim.report.plots.run import states_in_use, utilization_plot, work_in_progress_plot
from fmssim.report.positions import floor_positions
from fmssim.report.run_view import RunView
from fmssim.report.wording import OBJECTIVE_NAMES, counted, number, percent, rounded, short_codes

Data = dict[str, Any]


def packed(content: bytes) -> str:
    """Compressed, as text that is safe in a page."""
    return b64encode(zlib.compress(content)).decode()


def shop_data(scenario: Scenario, shop: Shop, clock: Clock) -> Data:
    jobs = {name: index for index, name in enumerate(scenario.jobs)}
    codes = short_codes(list(jobs))
    lots = Counter(part.job for part in shop.parts)
    transport = scenario.transport
    return {
        "ticksPerUnit": TICKS_PER_UNIT,
        "unit": clock.unit,
        "secondsPerUnit": clock.seconds_per_unit,
        "start": clock.origin if clock.start else None,
        "looks": [{"key": key, **look._asdict()} for key, look in STATE_LOOKS.items()],
        "machineCount": len(shop.machines),
        "resources": [*scenario.machines, *(shop.transport.vehicles if shop.transport else ())],
        "places": shop.place_names,
        "positions": floor_positions(scenario, shop),
        "handling": [to_ticks(transport.load_time), to_ticks(transport.unload_time)] if transport else None,
        "tools": [{"name": tool.name, "colour": tint(index)} for index, tool in enumerate(shop.tools)],
        "jobs": [
            {
                "name": name,
                "code": codes[jobs[name]],
                "colour": tint(jobs[name]),
                "parts": lots[name],
                "release": to_ticks(job.release),
                "due": None if job.due is None else to_ticks(job.due),
                "operations": [operation.name for operation in job.operations],
            }
            for name, job in scenario.jobs.items()
        ],
        "parts": {
            "job": [jobs[part.job] for part in shop.parts],
            "number": [part.number for part in shop.parts],
            "pieces": [part.pieces for part in shop.parts],
        },
    }


def packed_run(view: RunView, clock: Clock) -> str:
    figures = view.figures
    utilization = utilization_plot(view, clock)
    data = {
        "method": view.run.method,
        "makespan": view.history.makespan,
        "completions": figures.completions,
        "lateJobs": figures.late_jobs,
        "texts": _texts(view, clock),
        "split": _split(view, clock),
        "states": _state_table(view, clock),
        "figures": {"utilization": utilization, "work-in-progress": work_in_progress_plot(view, clock)},
        "critical": _stretches(_critical(view), "resource", "part"),
        "queues": _stretches(_queues(view), "place", "count"),
        "holdings": _stretches(_holdings(view), "machine", "tool"),
        **_bars(view),
    }
    return packed(json.dumps(data, separators=(",", ":")).encode())


def _stretches(rows: Iterable[Sequence[Any]], *names: str) -> Data:
    """Rows that begin with a start and an end. Gaps and lengths repeat, where times would all differ."""
    starts, ends, *columns = list(zip(*rows, strict=True)) or [()] * (2 + len(names))
    return {
        "gap": [start - before for start, before in zip(starts, (0, *ends), strict=False)],
        "length": [end - start for start, end in zip(starts, ends, strict=True)],
        **dict(zip(names, columns, strict=True)),
    }


def _bars(view: RunView) -> Data:
    table = _stretches(view.bars.all(), *Bar._fields[2:])
    looks = {state: index for index, state in enumerate(STATE_LOOKS)}
    notes = {note: index for index, note in enumerate(dict.fromkeys(table["note"]))}
    table["look"] = [looks[state] for state in table.pop("state")]
    table["note"] = [notes[note] for note in table["note"]]
    return {"bars": table, "notes": list(notes)}


def _critical(view: RunView) -> list[tuple[int, int, int, int]]:
    """Waiting is drawn in the lane of the activity that follows it."""
    rows: list[tuple[int, int, int, int]] = []
    resource = part = 0
    for link in reversed(view.critical_path.links):
        if link.row is not None:
            bar = view.bars.of(view.run.activities[link.row])
            resource, part = bar.resource, bar.part
        rows.append((link.start, link.end, resource, part))
    return rows[::-1]


def _queues(view: RunView) -> Iterable[tuple[int, int, int, int]]:
    for place, levels in enumerate(queues_in(view.history).values()):
        yield from ((now.time, then.time, place, now.value) for now, then in pairwise(levels) if now.value)


def _holdings(view: RunView) -> Iterable[tuple[int, int, int, int]]:
    machines = {name: index for index, name in enumerate(view.history.machines)}
    tools = {tool.name: index for index, tool in enumerate(view.shop.tools)}
    return ((at.start, at.end, machines[at.machine], tools[at.tool]) for at in holdings_in(view.history))


def _split(view: RunView, clock: Clock) -> list[Data]:
    split = []
    for category, ticks in view.critical_path.ticks.items():
        if ticks:
            look, share = PATH_LOOKS[category], ticks / view.history.makespan
            label = f"{look.label} {clock.duration(to_time(ticks))} ({percent(share)})"
            split.append({"label": label, "colour": look.colour, "share": share})
    return split


def _state_table(view: RunView, clock: Clock) -> Data:
    states = states_in_use(view)
    return {
        "headings": [f"Time ({clock.unit})", *(STATE_LOOKS[state].label for state in states)],
        "rows": [
            [name, *(number(to_time(ticks[state])) if state in ticks else "" for state in states)]
            for name, ticks in view.ticks_by_state.items()
        ],
    }


def _texts(view: RunView, clock: Clock) -> dict[str, str]:
    figures, objective = view.figures, view.shop.objective
    caption = [f"makespan {clock.duration(figures.makespan)}"]
    if objective != "makespan":
        caption.append(f"{OBJECTIVE_NAMES[objective]} {rounded(view.value)} {clock.unit}")
    if view.shop.has_due_dates:
        caption.append(counted(figures.late_parts, "late part"))
    mean, peak = figures.work_in_progress, figures.peak_work_in_progress
    closed = view.critical_path.closed_ticks
    closure = f"Of the waiting, {clock.duration(to_time(closed))} are off shift or downtime."
    return {
        "method": view.run.method,
        "caption": " · ".join(caption),
        "closed": closure if closed else "",
        "progress": f"{rounded(mean)} on average, {peak:,} at most",
    }
