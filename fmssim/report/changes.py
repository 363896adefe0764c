"""What a replanning has changed, for the page and the terminal."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from fmssim.analysis.assessment import Assessment
from fmssim.model.schedule.records import Booking, Replanning
from fmssim.model.ticks import to_ticks, to_time
from fmssim.report.clock import Clock
from fmssim.report.measures import measure
from fmssim.report.wording import counted, listed

_MOST_NEW_TOLD = 5
STATUSES = ("new", "now late", "now on time", "no longer planned", "still late", "")


class OrderChange(NamedTuple):
    """Times are in ticks."""

    name: str
    status: str  # one of `STATUSES`
    due: int | None
    was: int | None  # when it was to be done
    done: int | None

    @property
    def shift(self) -> int:
        return 0 if self.was is None or self.done is None else self.done - self.was


class Changes:
    def __init__(self, assessment: Assessment, replanning: Replanning, clock: Clock) -> None:
        self._assessment, self._record, self._clock = assessment, assessment.record, clock
        self.replanning = replanning
        self.now = to_ticks(replanning.at)

    @cached_property
    def bookings(self) -> dict[tuple[str, int, int], Booking]:
        """Of the best run, by job, part and operation."""
        found: dict[tuple[str, int, int], Booking] = {}
        for row in self._record.runs[0].activities:
            if row.job and row.part and row.operation:
                key, end = (row.job, row.part, row.operation), to_time(row.end)
                found[key] = (
                    replace(found[key], end=end)
                    if key in found
                    else Booking(*key, row.resource, to_time(row.start), end)
                )
        return found

    @cached_property
    def moves(self) -> list[tuple[Booking, Booking]]:
        """Each as it was and as it is, the soonest first."""
        earlier = (self.replanning.bookings[index] for index in self.replanning.moved)
        pairs = [
            (old, new) for old in earlier if (new := self.bookings.get((old.job, old.part, old.operation)))
        ]
        return sorted(pairs, key=lambda pair: pair[1].start)

    @cached_property
    def orders(self) -> list[OrderChange]:
        """Those for which something has changed, the most telling first."""
        changed = [one for one in self._all_orders() if one.shift or one.status not in ("still late", "")]
        return sorted(changed, key=lambda one: (STATUSES.index(one.status), -one.shift))

    def sentences(self) -> list[str]:
        return [self._outcome(), *self._new_orders(), *self._other_orders()]

    def _all_orders(self) -> Iterator[OrderChange]:
        shop, history = self._assessment.shop, self._assessment.analyses[0].history
        promises = dict(self.replanning.promises)
        for job, part in zip(shop.jobs, history.last_parts, strict=True):
            due, done = shop.parts[part].due, history.completions[part]
            if (promise := promises.pop(job.name, None)) is None:
                yield OrderChange(job.name, "new", due, None, done)
                continue
            was_late, is_late = (
                promise.due is not None and promise.done > promise.due,
                due is not None and done > due,
            )
            status = (
                ("still late" if is_late else "now on time") if was_late else "now late" if is_late else ""
            )
            yield OrderChange(job.name, status, due, to_ticks(promise.done), done)
        for name, promise in promises.items():
            if promise.done > self.replanning.at:
                yield OrderChange(name, "no longer planned", None, to_ticks(promise.done), None)

    def _outcome(self) -> str:
        name, scale = measure(self._record, self._clock)
        value, kept, moves = self._record.runs[0].objective, self.replanning.kept, len(self.moves)
        machines = sum(old.machine != new.machine for old, new in self.moves)
        moved = f"{counted(moves, 'operation')} move{'s' * (moves == 1)}" if moves else "no operation moves"
        moved += f", {machines:,} to another machine" if machines else ""
        if value < kept:
            comparison = (
                f"The {name} is {scale.amount(value)}; keeping the old plan gives {scale.amount(kept)}."
            )
        elif moves:
            comparison = (
                f"The {name} is {scale.amount(value)} on paper, and {scale.amount(kept)} with the old plan."
            )
        else:
            comparison = (
                f"Nothing better was found than keeping the old plan: its {name} is {scale.amount(kept)}."
            )
        return (
            f"Replanned {'on' if self._clock.start else 'at'} {self._clock.text(self.now)}: {moved}. "
            f"{comparison}"
        )

    def _new_orders(self) -> Iterator[str]:
        clock, new = self._clock, [one for one in self.orders if one.status == "new"]
        for name, _, due, _, done in new[:_MOST_NEW_TOLD]:
            assert done is not None
            margin = (
                ""
                if due is None
                else f", {clock.duration(to_time(done - due))} late"
                if done > due
                else ", on time"
            )
            when = f"{'on' if clock.start else 'at'} {clock.text(done)}"
            yield f"{name} is new, and is done {when}{margin}. {self.delayed_by(name)}".strip()
        if len(new) > _MOST_NEW_TOLD:
            yield f"The report lists {len(new) - _MOST_NEW_TOLD:,} more that are new."

    def delayed_by(self, job: str) -> str:
        """Empty if that was not worked out."""
        if (delays := self.replanning.delays.get(job)) is None:
            return ""
        others = [f"{name} by {self._clock.duration(time)}" for name, time in delays.items()]
        return f"It delays {listed(others, 6) if others else 'no other order'}."

    def _other_orders(self) -> Iterator[str]:
        for status in ("now late", "now on time", "no longer planned"):
            if names := [one.name for one in self.orders if one.status == status]:
                yield f"{listed(names, 6)} {'is' if len(names) == 1 else 'are'} {status}."
