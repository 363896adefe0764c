from random import Random

from fmssim.model.shop.calendar import WorkClock, common_hours
from fmssim.model.shop.shop import Calendar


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


def test_work_ends_where_counting_the_open_ticks_says():
    random = Random(2)
    for _ in range(300):
        calendar = random.choice([None, random_calendar(random)])
        edges = sorted(random.sample(range(40), 4))
        stops = [(edges[0], edges[1]), (edges[2], edges[3])]
        start, work = random.randrange(40), random.randint(1, 10)
        ticks = [
            tick
            for tick in range(start, 250)
            if (not calendar or is_open(calendar, tick)) and not any(a <= tick < b for a, b in stops)
        ]
        assert WorkClock(calendar, stops).finish(start, work) == ticks[work - 1] + 1
