import pytest

from fmssim.formats.cell_text import split_names
from fmssim.formats.scenarios import parse_scenario
from fmssim.model.errors import InputWarning

CLEAN = """\
job,operation,machine,time,tools,quantity,due
007,10,Fräse 1,2.5,T1,3,100
007,10,NO,4,T1,3,100
007,20,NA,1.125,,3,100
1e3,10,NO,7,T1 T2,1,
"""
EXPECTED = parse_scenario(
    {
        "name": "cell",
        "machines": ["Fräse 1", "NA", "NO"],
        "jobs": {
            "007": {
                "quantity": 3,
                "due": 100,
                "operations": [
                    {"number": "10", "times": {"Fräse 1": 2.5, "NO": 4}, "tools": ["T1"]},
                    {"number": "20", "times": {"NA": 1.125}},
                ],
            },
            "1e3": {"operations": [{"number": "10", "times": {"NO": 7}, "tools": ["T1", "T2"]}]},
        },
    }
)
HEADER, *ROWS = CLEAN.splitlines()
BODY = CLEAN.removeprefix(HEADER)
SHORT = "job,operation,machine,time\n"
VARIANTS = {
    "clean": CLEAN,
    "marked": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("2.5", '"2,5"').replace("1.125", '"1,125"'),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "title": "Routing; week 2\nJob,list\n\n" + CLEAN,
    "empty rows and columns": "".join(
        f",{line.replace(',', ',,', 1)},\n,,,\n" for line in CLEAN.splitlines()
    ),
    "spaces": CLEAN.replace(",", " , "),
    "synonyms": "Part No.,Op #,WORK CENTER,Run_Time (min),Tooling,Qty,Due Date" + BODY,
    "units row": HEADER + "\n,,,[min],,pcs,min" + BODY,
    "row of dashes": HEADER + "\n,-,,-,,-,-" + BODY,
    "column order": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
    "row order": "\n".join([HEADER, *ROWS[::-1]]),
    "named once": CLEAN.replace("007,10,NO,4,T1,3,100", ",,NO,4,T1,,").replace("007,20", ",20"),
    "repeated header and total": "\n".join([HEADER, *ROWS[:2], HEADER, *ROWS[2:], "Total,,,14.625"]),
    "durations": CLEAN.replace("2.5", "0:02:30").replace(",4,", ",240 s,").replace(",,3", ",-,3"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("variant", VARIANTS)
def test_the_same_scenario_as_from_a_clean_file(read, variant):
    scenario = read(VARIANTS[variant], "cell.csv")
    assert scenario == EXPECTED
    assert list(scenario.machines) == list(EXPECTED.machines)


def test_a_table_is_recognised_whatever_its_ending(read):
    assert read(CLEAN.replace(",", "\t"), "cell.txt") == EXPECTED


def test_a_windows_code_page_is_never_guessed_silently(read, faults):
    with pytest.warns(InputWarning, match="Windows-1252.*--encoding"):
        assert read(CLEAN.encode("cp1252"), "cell.csv") == EXPECTED
    cyrillic = (SHORT + "J,1,Фреза,5").encode("cp1251")
    assert "line 2: neither UTF-8" in faults(cyrillic, "cell.csv")[0]
    assert list(read(cyrillic, "cell.csv", encoding="cp1251").machines) == ["Фреза"]
    assert "unknown encoding" in faults(cyrillic, "cell.csv", encoding="klingon")[0]


def test_operations_run_by_number_or_else_by_first_row(read):
    jobs = read(SHORT + "A,100,M,3\nA,9,M,1\nA,010,M,2\nB,turn,M,1\nB,drill,M,2\nB,turn,N,1", "cell.csv").jobs
    assert [operation.times["M"] for operation in jobs["A"].operations] == [1, 2, 3]
    assert [(op.name, len(op.times)) for op in jobs["B"].operations] == [("turn", 2), ("drill", 1)]


def test_options_with_different_tools_take_the_long_form(read):
    [operation] = read("job,op,machine,time,tools\nJ,1,M1,8,T1\nJ,1,M1,4,T2", "cell.csv").jobs["J"].operations
    assert [(option.time, option.tools) for option in operation.options] == [(8, ["T1"]), (4, ["T2"])]


def test_units_in_headings(read):
    scenario = read("job,op,machine,Time [s],Due (h)\nJ,1,M1,90,2", "cell.csv")
    job = scenario.jobs["J"]
    assert (scenario.time_unit, job.operations[0].times, job.due) == ("s", {"M1": 90}, 7200)


def test_a_start_above_the_header_allows_dates(read):
    text = "Start;2027-01-11 06:00\njob;op;machine;time;due\nJ;1;M1;5;13.01.2027 06:00"
    assert read(text, "cell.csv").jobs["J"].due == 2880


def test_unused_columns_are_named_in_one_warning(read):
    with pytest.warns(InputWarning) as caught:
        read("job,op,machine,time,Cost,quantty\nJ,1,M1,5,9,2", "cell.csv")
    [warning] = caught
    assert "not used: column 'Cost', column 'quantty' (did you mean 'quantity'?)" in str(warning.message)


@pytest.mark.parametrize(
    ("rows", "settings", "time"),
    [
        ("J;1;M;1,250\nJ;2;M;0,5", {}, 1.25),
        ("J;1;M;1.250\nJ;2;M;0,5", {}, 1250),
        ("J;1;M;1.250\nJ;2;M;0.5", {}, 1.25),
        ("J;1;M;1,250", {"decimal": "point"}, 1250),
        ("J;1;M;1.250", {"decimal": "comma"}, 1250),
    ],
)
def test_other_numbers_or_the_setting_decide_the_decimal_mark(read, rows, settings, time):
    scenario = read(SHORT.replace(",", ";") + rows, "cell.csv", **settings)
    assert scenario.jobs["J"].operations[0].times == {"M": time}


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (SHORT + 'J,1,M,"1,250"', "line 2, column time: '1,250' can be 1.25 or 1250"),
        (SHORT + "J,1,M,2,5", "line 2: more cells than the header"),
        (SHORT + "J,1,M1,2\nJ,2,m1,2", "line 3, column machine: machine 'm1' differs from 'M1' only by case"),
        (SHORT + "J,1,M,2\nj,2,M,2", "line 3, column job: job 'j' differs"),
        (SHORT + "J,1,M,2\nJ,1,M,3", "line 3: same job, operation, machine and tools as line 2"),
        (SHORT + "J,1,M,2\nJ,2,M", "line 3, column time: time is missing"),
        (SHORT + "J,1,M,2\nK", "line 3, column job: job 'K' has no operations"),
        (SHORT + "J,1,,2", "line 2, column machine: machine is missing"),
        (SHORT + ",1,M,2", "line 2, column job: job is missing"),
        (SHORT + 'J,1,"M,2\nJ,2,M,2', "line 2: not valid CSV"),
        (SHORT, "no rows"),
        ("job,operation,machin,time\nJ,1,M,2", "name it: --column machine=machin"),
        ("job,op,machine,time,time\nJ,1,M,2,3", "a second column 'time'"),
        ("job,op,machine,time (ms)\nJ,1,M,2", "unknown unit"),
        ("job,op,machine,time,due\nJ,1,M,2,3\nJ,2,M,2,4", "line 3, column due: due is '4' here"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*not used")
def test_one_slip_is_one_fault(faults, text, fault):
    [found] = faults(text, "cell.csv")
    assert fault in found


def test_names_that_are_nearly_alike_are_warned_about(read):
    with pytest.warns(InputWarning, match="'Mill 1' differs from 'Mill1' only by spacing"):
        read(SHORT + "J,1,Mill 1,2\nJ,2,Mill1,2", "cell.csv")


def test_a_hard_space_is_a_space(read):
    text = "job,op,machine,time,tools\nJ,1,M\xa01,2,End\xa0mill\nJ,1,M 2,2,End mill"
    [operation] = read(text, "cell.csv").jobs["J"].operations
    assert (operation.times, operation.tools) == ({"M 1": 2, "M 2": 2}, ["End mill"])


def test_all_faults_come_at_once(faults):
    found = faults(SHORT + "J,1,M,-1\nJ,2,,1\nJ,3,M,soon\nJ,4,M,inf", "cell.csv")
    assert [fault.split(",")[0] for fault in found] == ["line 2", "line 3", "line 4", "line 5"]


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        *((f"T1{separator}T2", ["T1", "T2"]) for separator in (" ", ", ", ";", "|", " + ", "\n")),
        ("Drill 8", ["Drill 8"]),
        ("End mill, Drill 8", ["End mill", "Drill 8"]),
        ('"D10 R2"', ["D10 R2"]),
        ('Tap 1/4", "a;b"', ['Tap 1/4"', "a;b"]),
    ],
)
def test_lists_of_tools(cell, names):
    assert split_names(cell) == names
