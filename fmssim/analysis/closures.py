"""When a machine or a person cannot work: off shift, or down."""

from typing import NamedTuple

from fmssim.analysis.phases import is_listed, windows
from fmssim.analysis.spans import Spans
from fmssim.model.shop.shop import Calendar, Machine, Person, Shop


class Closures(NamedTuple):
    off_shift: Spans  # with the holidays
    down: Spans  # at other times

    @property
    def closed(self) -> Spans:
        return self.off_shift | self.down


def closures(shop: Shop, worker: Machine | Person, until: int, closed: frozenset[Calendar]) -> Closures:
    """From time 0. A calendar that is too long to list is open throughout, unless it is among `closed`."""
    whole = Spans([0], [until])
    stops, holidays = Spans.of(worker.downtime), Spans.of(shop.holidays)
    # The shop lists the holidays among the stops of all that keep them.
    off_shift = Spans() if holidays - stops else holidays
    if worker.calendar in closed:
        off_shift = whole
    elif worker.calendar and is_listed(worker.calendar, until):
        off_shift |= ~windows(worker.calendar, until)
    return Closures(off_shift & whole, (stops - off_shift) & whole)
