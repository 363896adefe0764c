import io
import zipfile

import pytest

from fmssim.formats import limits
from fmssim.formats.scenarios import parse_scenario
from fmssim.model.errors import InputError, InputWarning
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
UNSOUND = {
    "needs 2 tools, but the magazine of 'M1' holds 1": cell({"magazine": 1}),
    "3 tools are loaded": cell({"magazine": 2, "loaded": ["T1", "T2", "T3"]}),
    "loaded in 2 machines": cell(machines=TWO_LOADED, tools={"T1": {"copies": 1}}),
    "takes 6, longer than the life 5": cell(tools={"T1": {"life": 5}}),
    "takes 12 for a batch of 2": cell(job={"quantity": 2, "batch": 9}, tools={"T1": {"life": 10}}),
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
    "name of a vehicle": cell(machines=["M1", "M2", "AGV1"], transport=transport()),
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
