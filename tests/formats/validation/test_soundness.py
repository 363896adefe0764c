import io
import zipfile

import pytest

from fmssim.formats import limits
from fmssim.formats.scenarios import parse_scenario
from fmssim.model.errors import InputError, InputWarning
from fmssim.model.shop.build import build_shop
from fmssim.model.ticks import to_ticks

TRAVEL = {"LU": {"M1": 1, "M2": 1}, "M1": {"M2": 1}}


def cell(m1=None, operation=None, job=None, **keys):
    operation = {"times": {"M1": 5, "M2": 6}, "tools": ["T1", "T2"]} if operation is None else operation
    jobs = {"J": {"operations": [operation], **(job or {})}}
    return {"machines": {"M1": m1, "M2": None}, "jobs": jobs, **keys}


def transport(**keys):
    return {"vehicles": 1, "travel": TRAVEL, **keys}


OPTIONS = [{"machine": "M1", "time": 1}]
TWO_LOADED = {"M1": {"loaded": ["T1"]}, "M2": {"loaded": ["T1"]}}
SLOW = {"period": 10**9, "open": [[0, 1]]}
START = "2027-01-11 06:00"
DAY, NIGHT = "Mon-Fri 06:00-14:00", "Mon-Fri 14:00-06:00"
SHIFTS = {"day": {"calendar": DAY}, "night": {"calendar": NIGHT}}
ON_M1 = {"times": {"M1": 5}}
PRODUCTS = {"shaft": {"operations": [{**ON_M1, "tools": ["T1"]}, ON_M1]}}


def orders(machines=("M1",), products=PRODUCTS, **jobs):
    jobs = {name: {"product": "shaft", **keys} for name, keys in jobs.items()}
    return {"machines": machines, "products": products, "jobs": jobs}


def periods(machine, crew):
    calendars = {"m": {"period": machine, "open": [[0, 1]]}, "c": {"period": crew, "open": [[2, 3]]}}
    return cell({"calendar": "m", "operator": "A"}, calendars=calendars, crews={"A": {"calendar": "c"}})


UNSOUND_IN_FORMAT_2 = {
    "'A' after 'B' after 'C' after 'A'": orders(A={"after": ["B"]}, B={"after": ["C"]}, C={"after": ["A"]}),
    "'J' after 'J'": cell(job={"after": ["J"]}),
    "'J17' after 4,982 more after 'J0'": orders(
        **{f"J{n}": {"after": [f"J{(n + 1) % 5000}"]} for n in range(5000)}
    ),
    r"after\[0\]: unknown job 'K'": cell(job={"after": ["K"]}),
    "unknown product 'shafts'; did you mean 'shaft'": orders(J={"product": "shafts"}),
    "both a product and operations": orders(J={"operations": [ON_M1]}),
    "operations is missing": orders(J={"product": None}),
    r"products.shaft.operations\[0\].*unknown machine 'M1'": orders(
        ["M2"], {"shaft": {"operations": [ON_M1]}}, J={}, K={}
    ),
    "20 operations are done, but the job has 2": orders(J={"done": 20}),
    "nothing to schedule": orders(J={"done": 2}, K={"done": 2}),
    "J.fixture: unknown fixture 'vise'; did you mean 'vice'": cell(
        job={"fixture": "vise"}, fixtures={"vice": 1}
    ),
    "fixture: unknown fixture 'jig'; none is defined": cell(operation={**ON_M1, "fixture": "jig"}),
    "M1.setter: unknown crew 'A'": cell({"setter": "A"}),
    r"\[0\].operator: unknown crew 'B'": cell(
        operation={"times": {"M1": 1, "M2": 1}, "operator": ["A", "B"]}, crews={"A": {}}
    ),
    "'A 1' is one of the crew 'A'": cell({"operator": "A 1"}, crews={"A": {"count": 2}}),
    "crews.A.calendar: unknown calendar 'c'": cell({"operator": "A"}, crews={"A": {"calendar": "c"}}),
    "setter: the crew 'night' is never at work while 'M1' is open": cell(
        {"calendar": DAY, "setter": "night"}, crews=SHIFTS, start=START
    ),
    "operator: none of day, night is at work while 'M1'": cell(
        {"calendar": "Sun 06:00-14:00"}, {**ON_M1, "operator": ["day", "night"]}, crews=SHIFTS, start=START
    ),
    "the crew 'A' is never": periods(8, 12),
    "give its crews the same period": periods(1440, 1440.0001),
    "'M1 2' is also the name of a machine of the work centre 'M1'": cell(
        machines={"M1": {"count": 2}, "M2": {}, "M1 2": {}}
    ),
    "its person 'M1 1' is also the name of a machine": cell({"count": 2}, crews={"M1": {"count": 2}}),
    "named like machine 'M1 1'": cell(
        {"count": 2}, ON_M1, transport=transport(station="M1 1", travel={"M1": {"M1 1": 1}})
    ),
    "unknown machine 'M1 3'": cell({"count": 2}, {"times": {"M1 3": 1}}),
    "'M1 2' shares the place of its work centre": cell(
        {"count": 2}, transport=transport(travel={**TRAVEL, "M1 2": {"LU": 1}})
    ),
    "between 'LU' and 'M1'": cell({"count": 2}, {"times": {"M1 2": 1}}, transport=transport(travel={})),
    "takes only calendar and downtime; remove setup": cell({"count": "unlimited", "setup": 1}, ON_M1),
    "it has no magazine": cell({"count": "unlimited"}),
    "it is never set up": cell({"count": "unlimited"}, {**ON_M1, "setup": 1}),
    "expected a number or unlimited, found 'many'": cell({"count": "many"}),
    "expected a number or all, found 'lot'": cell(job={"batch": "lot"}),
    "loaded in 3 machines": cell({"count": 3, "loaded": ["T1"]}, tools={"T1": {"copies": 2}}),
    "loaded.T1: tool 'T1' has no life": cell({"loaded": {"T1": 3}}),
    "35 is more than the life 30": cell({"loaded": {"T1": 35}}, tools={"T1": {"life": 30}}),
    "takes 7, with its fixed time": cell(
        operation={**ON_M1, "tools": ["T1"], "fixed": 2}, tools={"T1": {"life": 6}}
    ),
    "takes 15 for a batch of 3 in job 'K'": orders(J={"quantity": 3}, K={"quantity": 3, "batch": "all"})
    | {"tools": {"T1": {"life": 14}}},
    "holidays need the setting start": cell(holidays=["2027-01-15"]),
    "ends on 2027-01-14, before 2027-01-15": cell(start=START, holidays=[["2027-01-15", "2027-01-14"]]),
    "has a time of day": cell(start=START, holidays=[["2027-01-15", "2027-01-16 12:00"]]),
    "unknown value 'tardines'; did you mean 'tardiness'": cell(objective={"tardines": 1}),
    "the weight of makespan: cannot be negative": cell(objective={"makespan": -1}),
    "makespan needs a weight": cell(objective="makespan,flow_time=1"),
    "a weight above 0": cell(objective={"makespan": 0}),
    "makespan is given twice": cell(objective="makespan=1,Makespan=2"),
    "jobs_late needs due dates": cell(objective={"jobs_late": 1, "makespan": 0}),
    "M1.count: more than the limit of 1,000 machines": cell({"count": 10**9}),
    "A.count: more than the limit of 1,000 people": cell(crews={"A": {"count": 10**9}}),
    "K.quantity: .* operations after lots.*batch=all": orders(J={"quantity": 10**5}, K={}),
    "options after lots and work centres": cell({"count": 999}, job={"quantity": 2_001}),
    "an option and a person": cell(
        {"operator": "A"}, job={"quantity": 20_001}, crews={"A": {"count": 1_000}}
    ),
    "in a row; use": cell(operation={**ON_M1, "wait": 10**9}, job={"quantity": 10**5}),
}
UNSOUND = {
    "needs 2 tools, but the magazine of 'M1' holds 1": cell({"magazine": 1}),
    "3 tools are loaded": cell({"magazine": 2, "loaded": ["T1", "T2", "T3"]}),
    "loaded in 2 machines": cell(machines=TWO_LOADED, tools={"T1": {"copies": 1}}),
    "takes 6, longer than the life 5": cell(tools={"T1": {"life": 5}}),
    "takes 12 for a batch of 2": cell(job={"quantity": 2, "batch": 9}, tools={"T1": {"life": 10}}),
    **UNSOUND_IN_FORMAT_2,
    "never opens": cell(calendars={"c": {"period": 10, "open": []}}),
    "'d' never opens": cell(calendars={"d": {"period": 10, "open": [[3, 3]]}}),
    "unknown calendar 'erly'; did you mean 'early'": cell({"calendar": "erly"}, calendars={"early": SLOW}),
    "ends at 4, before it starts at 5": cell({"downtime": [[5, 4]]}),
    "buffer needs transport": cell({"buffer": 0}),
    "both times and options": cell(operation={"times": {"M1": 1}, "options": OPTIONS}),
    "needs times": cell(operation={}),
    "beside options": cell(operation={"options": OPTIONS, "tools": ["T1"]}),
    "unknown machine 'M3'": cell(operation={"options": [{"machine": "M3", "time": 1}]}),
    "between 'M1' and 'M2'": cell(transport=transport(travel={"LU": TRAVEL["LU"]})),
    "unknown place 'M9'": cell(transport=transport(travel={**TRAVEL, "M9": {"LU": 1}})),
    "unknown place 'Dock'": cell(transport=transport(positions={"Dock": [0, 0]})),
    "station is named like machine": cell(transport=transport(station="M1", travel={"M1": {"M2": 1}})),
    "also the name of a vehicle": cell(machines=["M1", "M2", "AGV1"], transport=transport()),
    "tardiness needs due dates": cell(objective="tardiness"),
    "'m1' differs from 'M1' only by case": cell(machines=["M1", "M2", "m1"]),
    "'t1' differs from 'T1' only by case": cell(tools={"t1": {"copies": 1}}),
    "200,000 operations after lots": cell(job={"quantity": 10**9}),
    "limit of 1,000 machines": cell(machines=[f"M{number}" for number in range(1_001)]),
    "machines times tools": cell(
        machines={
            f"M{number}": {"loaded": [f"T{3 * number + at}" for at in range(3)]} for number in range(1_000)
        },
    ),
    "limit of 1,000$": cell(transport=transport(vehicles=10**6)),
    "limit of 1,000,000,000$": cell(job={"release": 1e18}),
    "all work in a row": cell(operation={"times": {"M1": 10**9}}, job={"quantity": 10**9, "batch": 10**9}),
    "time units": cell({"calendar": "c"}, {"times": {"M1": 10**6}}, calendars={"c": SLOW}),
    "pauses of its work": cell(
        {"calendar": "c"}, {"times": {"M1": 10**4}}, calendars={"c": {"period": 0.002, "open": [[0, 0.001]]}}
    ),
    "failures in a run": cell({"failures": {"mtbf": 0.0001, "mttr": 1}}, {"times": {"M1": 10**4}}),
}
SOUND = [
    cell({"magazine": 2}),
    cell({"count": "unlimited", "downtime": [[1, 2]]}, {**ON_M1, "setup": 0}),
    cell({"loaded": {"T1": 6, "T2": None}}, tools={"T1": {"life": 6}}),
    cell({"calendar": DAY, "operator": ["day", "night"]}, crews=SHIFTS, start=START),
    periods(8, 10),
    orders(J={"done": 1, "quantity": 9, "batch": "all"}) | {"tools": {"T1": {"life": 1}}},
    cell({"magazine": 0}, {"times": {"M1": 0}}),
    cell(tools={"T1": {"life": 6}}, job={"batch": 9}),
    cell(operation={"times": {"M1": 1}}, transport=transport(travel={"M1": {"LU": 0, "M1": 0}})),
    cell(machines=["M1", "M2", "LU", "AGV1"]),
    cell(objective="tardiness", job={"due": 0, "weight": 0}),
    cell(job={"quantity": limits.MAX_OPERATIONS}),
    cell(job={"quantity": 10**6, "batch": 1_000}),
]


@pytest.mark.parametrize("fault", UNSOUND)
def test_an_unsound_scenario_is_refused_for_its_one_reason(fault):
    with pytest.raises(InputError, match=fault) as refusal:
        parse_scenario(UNSOUND[fault])
    assert len(refusal.value.faults) == 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("data", SOUND)
def test_a_scenario_at_the_edge_is_accepted(data):
    assert list(parse_scenario(data).jobs) == ["J"]


def test_unused_tools_and_families_are_warned_about():
    data = cell({"setups": {"housing": {"housng": 3}}}, job={"family": "housing"}, tools={"T11": {"life": 1}})
    with pytest.warns(InputWarning) as caught:
        parse_scenario(data)
    assert [str(warning.message) for warning in caught] == [
        "tools.T11: no operation uses the tool 'T11'; did you mean 'T1'?",
        "machines.M1.setups.housing.housng: no operation uses the family 'housng'; did you mean 'housing'?",
    ]


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"crews": {"A": {}}}, "no operation uses the crew 'A'"),
        ({"fixtures": {"vice": 1}}, "no operation uses the fixture 'vice'"),
        ({"start": START, "holidays": ["2027-01-15"]}, "holidays: not used"),
        ({"objective": {"makespan": 1, "jobs_late": 9}}, "jobs_late is always 0"),
    ],
)
def test_a_key_without_effect_is_warned_about(keys, warning):
    with pytest.warns(InputWarning, match=warning):
        parse_scenario(cell(**keys))


def test_work_is_offered_only_to_those_who_are_ever_there():
    shop = build_shop(
        parse_scenario(
            cell(
                {"calendar": DAY},
                {"times": {"M1": 1, "M2": 1}, "operator": ["night", "day"]},
                crews=SHIFTS,
                start=START,
            )
        )
    )
    assert [option.operators for option in shop.operations[0].options] == [(0,), (1, 0)]


def test_travel_from_a_place_to_itself_is_warned_about():
    with pytest.warns(InputWarning, match="travel.M2.M2: not used"):
        parse_scenario(cell(transport=transport(travel={**TRAVEL, "M2": {"M2": 3}})))


def test_a_near_miss_is_found_among_many_names():
    with pytest.raises(InputError, match="did you mean 'Mill 731'"):
        parse_scenario(
            cell(operation={"times": {"Mill 731x": 1}}, machines=[f"Mill {n}" for n in range(1_000)])
        )


def test_the_horizon_fits_in_59_bits():
    assert to_ticks(limits.MAX_HORIZON) < 2**59


def test_nested_aliases_are_refused(faults):
    levels = [f"a{level}: &a{level} [{f'*a{level - 1},' * 9}]" for level in range(1, 10)]
    assert "repeated by aliases" in faults("\n".join(["a0: &a0 [x]", *levels]))[0]


@pytest.mark.parametrize("name", ["deep.yaml", "deep.json"])
@pytest.mark.parametrize("depth", [100, 100_000])
def test_deep_nesting_is_refused(faults, name, depth):
    assert "levels of nesting" in faults('{"jobs": ' + "[" * depth + "]" * depth + "}", name)[0]


def test_a_file_past_the_size_limit_is_refused(faults):
    assert faults(b" " * (limits.MAX_FILE_BYTES + 1)) == ["the file is larger than the limit of 50 MB"]


def test_a_workbook_that_unpacks_past_the_limit_is_refused(faults):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(limits.MAX_UNPACKED_BYTES + 1))
    assert "unpacks to more than" in faults(out.getvalue(), "cell.xlsx")[0]


def test_a_table_of_too_many_operations_is_refused_at_its_line(faults):
    rows = "".join(f"J,{number},M1,1\n" for number in range(limits.MAX_OPERATIONS + 9))
    found = faults("job,operation,machine,time\n" + rows, "cell.csv")
    assert found == ["line 200002: more than the limit of 200,000 operations"]


def test_the_list_of_faults_has_an_end(faults):
    found = faults("job,operation,machine,time\n" + "".join(f"J,{n},M1,-1\n" for n in range(900)), "cell.csv")
    assert (len(found), found[-1]) == (501, "stopped after 500 faults")
