"""One run, compressed. The browser unpacks it when it is first shown."""

from collections.abc import Sequence

import numpy as np

from fmssim.analysis.capacity import Group
from fmssim.analysis.critical_path import CriticalPath
from fmssim.analysis.run import Analysis, Delivery
from fmssim.analysis.spans import ints
from fmssim.analysis.timelines import holdings, queues
from fmssim.model.schedule.objective import DUE_DATE_TERMS, weights
from fmssim.model.schedule.plan import NONE
from fmssim.model.schedule.records import ResultRecord, RunRecord
from fmssim.model.ticks import to_time
from fmssim.report.bars import Bars
from fmssim.report.clock import Clock
from fmssim.report.lateness import late_count
from fmssim.report.measures import Measure, measure
from fmssim.report.palette import DELAY_LOOKS, STATE_LOOKS
from fmssim.report.payload.capacity import carriers, loads, unlimited_use, use
from fmssim.report.payload.packing import Data, packed_data, stretches
from fmssim.report.plots.run import states_in_use, work_in_progress_plot
from fmssim.report.wording import capital, cause_name, listed, rounded, sole_term

MOST_ROWS_TO_EXPLAIN = 30_000  # in a longer trace, only the waits of each job's last part are explained


def packed_run(
    record: ResultRecord, run: RunRecord, analysis: Analysis, groups: Sequence[Group], clock: Clock
) -> str:
    scenario, objective = record.scenario, measure(record, clock)
    history, bars, held = analysis.history, Bars(analysis), holdings(analysis.history)
    target = _path_target(analysis)
    path = analysis.critical_path(target.last_part if target else None)
    starts, ends, rows = (ints([link[field] for link in path.links]) for field in (0, 1, 3))
    return packed_data(
        {
            "method": run.method,
            "makespan": history.makespan,
            "completions": history.completions,
            "lastParts": history.last_parts,
            "texts": _texts(run, analysis, objective, clock) | _path_texts(path, target, clock),
            "sorts": [sort._asdict() for sort in bars.sorts],
            "bars": stretches(
                bars.start,
                bars.end,
                resource=bars.resource,
                sort=bars.sort,
                part=bars.part,
                operation=bars.operation,
                person=bars.person,
                resumes=bars.column(ints(history.resumes != NONE), 0),
                rest=bars.column(history.rested - history.end, 0),
            ),
            **_delays(analysis, bars),
            "critical": stretches(starts, ends, bar=bars.of_row[rows]),
            "split": path.ticks,
            "use": use(analysis, groups),
            "carriers": carriers(analysis, scenario),
            "loads": loads(analysis, groups, clock),
            "states": _state_table(analysis, clock),
            "progress": work_in_progress_plot(analysis, clock),
            "queues": _queues(analysis),
            "holdings": stretches(held.start, held.end, machine=held.machine, tool=held.tool),
        }
    )


def _path_target(analysis: Analysis) -> Delivery | None:
    """Where the objective minds due dates, the latest order says more than the makespan."""
    minds = not set(weights(analysis.shop.objective)).isdisjoint(DUE_DATE_TERMS)
    return analysis.late[0] if minds and analysis.late else None


def _delays(analysis: Analysis, bars: Bars) -> Data:
    history = analysis.history
    is_short = len(history.trace) <= MOST_ROWS_TO_EXPLAIN
    found = analysis.delays(range(len(analysis.shop.parts)) if is_short else history.last_parts)
    causes = {cause: index for index, cause in enumerate(dict.fromkeys(delay.cause for delay in found))}
    blocks = [
        np.stack(np.broadcast_arrays(bars.of_row[rows], causes[cause], ticks)) for cause, rows, ticks in found
    ]
    bar, cause, ticks = np.hstack([np.zeros((3, 0), dtype=np.int64), *blocks])
    return {
        "explainsAll": is_short,
        "causes": [
            {"reason": reason, "name": capital(cause_name(reason, name)), **DELAY_LOOKS[reason]._asdict()}
            for reason, name in causes
        ],
        "delays": {"bar": bar, "cause": cause, "ticks": ticks},
    }


def _queues(analysis: Analysis) -> Data:
    steps = np.hstack(
        [
            np.stack(np.broadcast_arrays(times[:-1], times[1:], place, counts[:-1]))
            for place, (times, counts) in enumerate(queues(analysis.history))
        ]
    )
    start, end, place, count = steps[:, steps[-1] > 0]
    return stretches(start, end, place=place, count=count)


def _state_table(analysis: Analysis, clock: Clock) -> Data:
    states = states_in_use(analysis)
    scale = clock.scale(to_time(analysis.history.makespan), is_work=True, is_exact=True)
    return {
        "headings": [scale.heading("Time"), *(STATE_LOOKS[state].label for state in states)],
        "rows": [
            [name, *(scale.text(to_time(ticks[state])) if state in ticks else "" for state in states)]
            for name, ticks in zip(analysis.names, analysis.ticks, strict=True)
        ],
    }


def _texts(run: RunRecord, analysis: Analysis, objective: Measure, clock: Clock) -> dict[str, str]:
    mean, peak = analysis.figures.work_in_progress, analysis.figures.peak_work_in_progress
    end = clock.text(analysis.history.makespan)
    caption = [f"all done {end}" if clock.start else f"makespan {end}"]
    if sole_term(analysis.shop.objective) != "makespan":
        caption.append(f"{objective.name} {objective.scale.amount(run.objective)}")
    if analysis.deliveries:
        caption.insert(0 if clock.start else len(caption), late_count(analysis))
    return {
        "method": run.method,
        "caption": " · ".join(caption),
        "progress": f"{rounded(mean)} on average, {peak:,} at most",
        "unlimited": unlimited_use(analysis, clock),
    }


def _path_texts(path: CriticalPath, target: Delivery | None, clock: Clock) -> dict[str, str]:
    event = f"when {target.name}, the latest order, is done" if target else "when all work is done"
    sentences = [f"The chain that decides {event}: each link had to wait for the one before."]
    if path.crossings:
        names = [
            (name if reason == "person" else cause_name(reason, name))
            + (f" ({count:,} times)" if count > 1 else "")
            for (reason, name), count in path.crossings.most_common()
        ]
        sentences.append(f"It passes through {listed(names, 6)}.")
    if path.closed_ticks:
        sentences.append(f"Closed hours make up {clock.duration(to_time(path.closed_ticks))} of the waiting.")
    return {"path": " ".join(sentences)}
