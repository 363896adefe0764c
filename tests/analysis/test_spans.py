from random import Random

from fmssim.analysis.spans import Spans, ints


def instants(intervals):
    return {time for start, end in intervals for time in range(start, end)}


def test_spans_behave_as_sets_of_instants():
    for seed in range(200):
        random = Random(seed)
        first, second = (
            [sorted(random.choices(range(20), k=2)) for _ in range(random.randint(0, 4))] for _ in range(2)
        )
        a, b = Spans.of(first), Spans.of(second)
        assert instants(a | b) == instants(first) | instants(second)
        assert instants(a & b) == instants(first) & instants(second)
        assert instants(a - b) == instants(first) - instants(second)
        assert {time for time in range(20) if a.covers(time)} == instants(first)
        starts, ends = ints(second).reshape(-1, 2).T
        assert a.within(starts, ends).tolist() == [len(instants([one]) & instants(first)) for one in second]
        twice = {time for time in range(20) if sum(start <= time < end for start, end in second) >= 2}
        assert instants(Spans.crowded(starts, ends, 2)) == twice
