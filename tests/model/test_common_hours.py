from random import Random

from fmssim.model.hours import common_hours
from fmssim.model.shop import Calendar


def random_calendar(random):
    period = random.randint(4, 24)
    edges = sorted(random.sample(range(period + 1), 4))
    return Calendar(period, ((edges[0], edges[1]), (edges[2], edges[3])))


def is_open(calendar, tick):
    return any(start <= tick % calendar.period < end for start, end in calendar.open)


def test_common_hours_are_those_that_counting_gives():
    random = Random(1)
    for _ in range(300):
        one, other = random_calendar(random), random_calendar(random)
        hours = common_hours(one, other)
        assert hours.open == sum(is_open(one, tick) and is_open(other, tick) for tick in range(hours.period))
