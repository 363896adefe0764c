"""An analysis in the scenario's unit, to compare with numbers from paper."""

from fmssim.analysis.run import Analysis
from fmssim.model.ticks import to_time
from tests.shops import shop_of


def analysis_of(trace, **scenario):
    return Analysis(shop_of(**scenario), trace)


def by(person, row):
    return row._replace(person=person)


def times(ticks_by_name):
    return {name: to_time(ticks) for name, ticks in ticks_by_name.items() if ticks}


def spans(stretches):
    return [(to_time(start), to_time(end), name) for start, end, name, *_ in stretches]


def time_by_state(analysis, name):
    return times(analysis.ticks[analysis.names.index(name)])


def states(analysis, name):
    timeline = analysis.timelines[analysis.names.index(name)]
    return spans(sorted((*span, state) for state, own in timeline.items() for span in own))


def waits(analysis, part):
    return {" ".join(cause).strip(): time for cause, time in times(analysis.waits([part])).items()}
