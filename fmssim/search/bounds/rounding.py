"""A bound in whole ticks may be rounded up."""

from math import gcd

from fmssim.model.shop.shop import Machine, Person, Shop
from fmssim.model.ticks import TICKS_PER_UNIT


def divide_up(amount: int, divisor: int) -> int:
    return -(-amount // divisor)


def round_up(ticks: int, grid: int) -> int:
    return divide_up(ticks, grid) * grid


def time_grid(shop: Shop) -> int:
    """The greatest common divisor of the shop's times. Without needless waits, all events fall on it."""
    options = [option for operation in shop.operations for option in operation.options]
    times = {option.time for option in options} | {option.setup or 0 for option in options}
    times |= {operation.wait for operation in shop.operations} | {part.release for part in shop.parts}
    for machine in shop.machines:
        times.update(machine.attach, machine.detach, [machine.setup], machine.setups.values())
    workers: list[Machine | Person] = [*shop.machines, *shop.people]
    for worker in workers:
        times.update(*worker.downtime)
        if worker.calendar:
            times.update([worker.calendar.period], *worker.calendar.open)
    if shop.transport:
        times.update([shop.transport.handling], *shop.transport.travel)
    return gcd(*times) or TICKS_PER_UNIT
