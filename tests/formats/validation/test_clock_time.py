from datetime import date, datetime

import pytest

from fmssim.formats.scenarios import parse_scenario
from fmssim.model.errors import InputWarning
from fmssim.model.shop.build import build_shop
from fmssim.model.ticks import to_time

MONDAY = "start: 2027-01-11 06:00\n"


def cell(top=MONDAY, time="5", due="1", machine=""):
    job = f"  J:\n    due: {due}\n    operations:\n      - times:\n          M1: {time}\n"
    return f"{top}machines:\n  M1:\n    {machine}\njobs:\n{job}"


@pytest.mark.parametrize(
    ("spelling", "minutes"),
    [
        *[("1:30:00", 90), ("1:30", 90), ("36:00:30", 2160.5), ("90 s", 1.5), ("1.5h", 90), ("1,5 h", 90)],
        *[("1 h 30 min", 90), ("2 days", 2880), ("2,5", 2.5), ("1.250", 1.25), ("1e2", 100), ("010", 10)],
        *[("1,250.5", 1250.5), ("1.250,5", 1250.5), ("1 250", 1250), ("0,125", 0.125)],
    ],
)
def test_durations(read, spelling, minutes):
    assert read(cell(time=spelling)).jobs["J"].operations[0].times["M1"] == minutes


@pytest.mark.parametrize("spelling", ["5 kg", "1:75", "1,2,3", "-1 h", "5²", "0x10", "2027-01-12", "h"])
def test_what_is_no_duration(faults, spelling):
    [fault] = faults(cell(time=spelling))
    assert fault.startswith("line 10: jobs.J.operations[0].times.M1: ")


def test_durations_are_converted_to_the_time_unit(read):
    assert read(cell("time_unit: h\n", time="90 min")).jobs["J"].operations[0].times["M1"] == 1.5


def test_a_number_that_reads_two_ways_names_the_setting(read, faults):
    assert "can be 1.25 or 1250; decide with the setting decimal" in faults(cell(due="1,250", time="0.5"))[0]
    assert read(cell("decimal: comma\n", due="1,250")).jobs["J"].due == 1.25
    assert read(cell("decimal: comma\n", due="1,250"), decimal="point").jobs["J"].due == 1250
    assert faults(cell(), decimal="coma") == ["--decimal: unknown value 'coma'; did you mean 'comma'?"]


@pytest.mark.parametrize(
    "spelling",
    [
        *["2027-01-13 14:00", "2027-01-13T14:00:00", "2027/1/13 14:00", "13.01.2027 14:00", "13/01/27 14:00"],
        *["1/13/2027 2:00 PM", "13-Jan-2027 14:00", "January 13, 2027 2:00 pm", "Wed 2027-01-13 14:00"],
    ],
)
def test_dates_become_times_since_the_start(read, spelling):
    scenario = read(cell(due=spelling))
    assert (scenario.start, scenario.jobs["J"].due) == (datetime(2027, 1, 11, 6), 2 * 1440 + 480)


@pytest.mark.parametrize("day", ["2027-01-12", "12 Jan 2027", date(2027, 1, 12)])
@pytest.mark.parametrize(("version", "deadline"), [({}, 42), ({"format": 2}, 42), ({"format": 1}, 18)])
def test_a_date_alone_ends_its_day_as_a_deadline_except_in_format_1(day, version, deadline):
    job = {"release": day, "due": day, "operations": [{"times": {"M1": 1}}]}
    stops = [[day, day], [0, "2027-01-12 00:00"]]
    data = {"machines": {"M1": {"downtime": stops}}, "jobs": {"J": job}, **version}
    scenario = parse_scenario({"start": "2027-01-11 06:00", "time_unit": "h", **data})
    assert (scenario.jobs["J"].release, scenario.jobs["J"].due) == (18, deadline)
    assert scenario.machines["M1"].downtime == [(18, deadline), (0, 18)]


def test_day_and_month_that_read_two_ways_name_the_setting(read, faults):
    assert "setting date_order" in faults(cell(due="02/03/2027 06:00"))[0]
    assert read(cell(MONDAY + "date_order: mdy\n", due="02/03/2027 06:00")).jobs["J"].due == 23 * 1440
    assert read(cell(due="02/03/2027 06:00"), date_order="dmy").jobs["J"].due == 50 * 1440


def test_dates_with_points_have_the_day_first(read):
    assert read(cell(due="02.03.2027 06:00")).jobs["J"].due == 50 * 1440


def test_one_clear_date_decides_the_others(read):
    assert read(cell("start: 11/01/2027 06:00\n", due="13/01/2027 06:00")).jobs["J"].due == 2 * 1440


def test_time_zones_count_between_dates_that_both_have_one(read, faults):
    assert read(cell("start: 2027-01-11T06:00+01:00\n", due="2027-01-11T06:00Z")).jobs["J"].due == 60
    assert "time zone" in faults(cell(due="2027-01-12T06:00Z"))[0]


def test_a_date_before_the_start_counts_as_the_start(read):
    with pytest.warns(InputWarning, match="before start"):
        assert read(cell(due="2027-01-01")).jobs["J"].due == 0


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (cell("", due="2027-01-12"), "needs the setting start"),
        (cell("", machine="calendar: Mon-Fri 06:00-14:00"), "need the setting start"),
        (cell(due="2027-02-30"), "is no date"),
        (cell("start: soon\n", due="2027-01-12"), "line 1: start: expected a date"),
        (cell(machine="calendar: Mon-Fry 06:00-14:00"), "line 4: calendars.Mon-Fry 06:00-14:00: unknown day"),
        (cell(machine="calendar: Mon 06:00-25:00"), "not within 00:00-24:00"),
    ],
)
def test_faults_of_clock_time(faults, text, fault):
    [found] = faults(text)
    assert fault in found


@pytest.mark.parametrize(
    ("shifts", "hours"),
    [
        ("Mon-Wed 06:00-14:00", [(0, 8), (24, 32), (48, 56)]),
        ("Mon, Wed 06:00-10:00, 11:00-14:00", [(0, 4), (5, 8), (48, 52), (53, 56)]),
        ("Tuesday 22:00-06:00; Sat 6:00-12:00", [(40, 48), (120, 126)]),
        ("Sun-Mon 04:00-08:00", [(0, 2), (142, 146), (166, 168)]),
        ("07:00-08:00", [(24 * day + 1, 24 * day + 2) for day in range(7)]),
    ],
)
def test_shifts_by_weekday(read, shifts, hours):
    spellings = [
        cell(machine=f"calendar: {shifts}"),
        cell(f"{MONDAY}calendars:\n  c: {shifts}\n", machine="calendar: c"),
        cell(f"{MONDAY}calendars:\n  c:\n    open: ['{shifts}']\n", machine="calendar: c"),
    ]
    for text in spellings:
        calendar = build_shop(read(text)).machines[0].calendar
        assert to_time(calendar.period) == 7 * 1440
        assert [(to_time(opens) / 60, to_time(closes) / 60) for opens, closes in calendar.open] == hours


def test_shifts_around_the_clock_equal_no_calendar(read):
    assert build_shop(read(cell(machine="calendar: Mon-Sun 00:00-24:00"))).machines[0].calendar is None
