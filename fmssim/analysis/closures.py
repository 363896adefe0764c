"""When a machine or a person cannot work: off shift, or down."""

from typing import NamedTuple

import numpy as np

from fmssim.analysis.spans import Spans, ints
from fmssim.model.shop import Machine, Person, Shop


class Closures(NamedTuple):
    off_shift: Spans  # with the holidays
    down: Spans  # at other times

    @property
    def closed(self) -> Spans:
        return self.off_shift | self.down


def closures(shop: Shop, worker: Machine | Person, until: int) -> Closures:
    """From time 0."""
    whole = Spans([0], [until])
    stops, holidays = Spans.of(worker.downtime), Spans.of(shop.holidays)
    # The shop lists the holidays among the stops of all that keep them.
    off_shift = Spans() if holidays - stops else holidays
    if calendar := worker.calendar:
        origins = np.arange(0, until, calendar.period)[:, None]
        windows = ints(calendar.open).reshape(-1, 2)
        off_shift |= ~Spans((origins + windows[:, 0]).ravel(), (origins + windows[:, 1]).ravel())
    return Closures(off_shift & whole, (stops - off_shift) & whole)
