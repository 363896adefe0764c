from fmssim.analysis.capacity import apparent_centres, groups, load
from fmssim.analysis.spans import ints
from fmssim.model.ticks import to_ticks, to_time
from tests.analysis.figures_of import analysis_of
from tests.analysis.schedules import job, process
from tests.shops import shop_of


def two_lathes():
    return analysis_of(
        [process("Lathe 1", 0, 8, "A"), process("Lathe 2", 0, 2, "B"), process("Lathe 1", 24, 26, "A")],
        machines={"Lathe": {"count": 2, "calendar": "days"}},
        calendars={"days": {"period": 24, "open": [[0, 8]]}},
        jobs={"A": job(("Lathe", 10)), "B": job(("Lathe", 2))},
    )


def test_a_work_centre_is_the_bottleneck_as_a_whole_and_by_its_open_hours():
    assert two_lathes().figures.bottleneck == ("machine", "Lathe", 12 / 20)


def test_the_last_period_has_its_whole_capacity():
    analysis = two_lathes()
    (lathes,) = groups(analysis.shop)
    found = load(analysis.shop, lathes, analysis.timelines, ints([0, to_ticks(24), to_ticks(48)]))
    assert [list(map(to_time, ticks)) for ticks in found] == [[10, 2], [16, 16]]


def test_numbered_machines_form_a_centre_only_if_they_share_work():
    either = {"operations": [{"times": {"Mill 1": 1, "Mill 2": 1, "Cell 1": 1}}]}
    shop = shop_of(
        machines=["Mill 1", "Mill 2", "Cell 1", "Cell 2"], jobs={"A": either, "B": job(("Cell 2", 1))}
    )
    assert apparent_centres(shop) == ["Mill", "Mill", "Cell 1", "Cell 2"]
