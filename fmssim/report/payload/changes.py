"""The old plan and the new one, machine by machine."""

from collections.abc import Sequence

from fmssim.model.schedule.records import Booking
from fmssim.model.shop.shop import Shop
from fmssim.model.ticks import to_ticks
from fmssim.report.changes import Changes
from fmssim.report.payload.packing import Data

KEPT, PAST, MOVED, NEW, DROPPED = range(5)


def changes_data(changes: Changes, shop: Shop) -> Data:
    replanning = changes.replanning
    machines = {machine.name: index for index, machine in enumerate(shop.machines)}
    earlier = {(one.job, one.part, one.operation): one for one in replanning.bookings}
    moved = {(one.job, one.part, one.operation) for one, _ in changes.moves}

    def fate(booking: Booking) -> int:
        key = booking.job, booking.part, booking.operation
        if key not in changes.bookings:
            return DROPPED
        if changes.bookings[key].start < replanning.at:
            return PAST
        return MOVED if key in moved else KEPT if key in earlier else NEW

    def table(bookings: Sequence[Booking]) -> Data:
        return {
            "job": [one.job for one in bookings],
            "part": [one.part for one in bookings],
            "operation": [one.operation for one in bookings],
            "machine": [machines.get(one.machine, -1) for one in bookings],
            "start": [to_ticks(one.start) for one in bookings],
            "end": [to_ticks(one.end) for one in bookings],
            "fate": [fate(one) for one in bookings],
        }

    return {"before": table(replanning.bookings), "after": table(list(changes.bookings.values()))}
