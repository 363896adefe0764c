import io
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.utils.datetime import MAC_EPOCH

from fmssim.formats.scenarios import read_scenario
from fmssim.model.errors import InputWarning

HEADER = ["job", "operation", "machine", "time"]
ROUTING = [HEADER, ["J", 10, "Mill", 5], ["J", 20, "Saw", 2]]


def workbook(merge=(), **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cells in merge:
        book.worksheets[1].merge_cells(cells)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def with_xml(content, old, new):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return out.getvalue()


def times(scenario):
    return [operation.times for operation in scenario.jobs["J"].operations]


def test_the_routing_is_found_on_a_sheet_of_any_name(read):
    content = workbook(Notes=[["Week 2"]], Export=[["Routing"], [], *([None, *row] for row in ROUTING)])
    with pytest.warns(InputWarning, match="not used: sheet 'Notes'"):
        assert times(read(content, "cell.xlsx")) == [{"Mill": 5}, {"Saw": 2}]


def test_merged_cells_hold_for_all_their_rows(read):
    rows = [[*HEADER, "tools"], ["J", 10, "Mill", 5, "T1"], [None, None, "Saw"]]
    scenario = read(workbook(["A2:A3", "B2:B3", "D2:D3", "E2:E3"], routing=rows), "cell.xlsx")
    assert times(scenario) == [{"Mill": 5, "Saw": 5}]
    assert scenario.jobs["J"].operations[0].tools == ["T1"]


def test_a_formula_counts_by_its_stored_value(read, faults):
    content = workbook(routing=[[*HEADER, "qty"], ["J", 10, "Mill", 5, "=2*3"]])
    assert "sheet routing, cell E2: this formula has no stored value" in faults(content, "cell.xlsx")[0]
    calculated = with_xml(with_xml(content, b"<v />", b"<v>6</v>"), b"<v></v>", b"<v>6</v>")
    assert read(calculated, "cell.xlsx").jobs["J"].quantity == 6


def test_time_and_date_cells(read):
    lengths = [time(1, 30), timedelta(hours=30), datetime(1900, 1, 1, 6)]
    content = workbook(
        routing=[[*HEADER[:3], "Time (h)"], *(["J", at, 7, length] for at, length in enumerate(lengths))],
        jobs=[["job", "release", "due"], ["J", date(2027, 1, 12), datetime(2027, 1, 12, 7, 30)]],
        settings=[["Start", datetime(2027, 1, 11, 6)], ["Time unit", "minutes"]],
    )
    scenario = read(content, "cell.xlsx")
    assert times(scenario) == [{"7": 90}, {"7": 1800}, {"7": 1800}]
    assert (scenario.jobs["J"].release, scenario.jobs["J"].due) == (1080, 1530)


@pytest.mark.parametrize(
    "travel",
    [
        [["Travel times"], [None, "LU", "Mill", "Saw"], ["LU", "-", 1, 2], ["Mill", None, "-", 3]],
        [["from \\ to (s)", "Mill", "Saw"], ["LU", 60, 120], ["Mill", None, 180]],
        [["From", "To", "Time"], ["LU", "Mill", 1], [None, "Saw", 2], ["Mill", "Saw", 3]],
    ],
)
def test_travel_as_a_matrix_or_a_list(read, travel):
    content = workbook(routing=ROUTING, Travel=travel, settings=[["transport.vehicles", 2]])
    assert read(content, "cell.xlsx").transport.travel == {"LU": {"Mill": 1, "Saw": 2}, "Mill": {"Saw": 3}}


def test_shifts_as_days_and_times_of_day(read):
    content = workbook(
        routing=ROUTING,
        calendars=[
            ["calendar", "days", "from", "to"],
            ["c", "Mon", time(6), time(14)],
            [None, "Tue 8:00-9:00"],
        ],
        settings=[["start", "2027-01-11 06:00"]],
    )
    assert read(content, "cell.xlsx").calendars["c"].open == [(0, 480), (1560, 1620)]


def test_every_fault_names_its_sheet_and_cell(faults):
    content = workbook(
        routing=[HEADER, ["J", 10, "Mil", 5], ["J", 20, "Saw", -2], ["J", 30, "Saw", "#N/A"]],
        machines=[["machine", "magazine"], ["Mill", True], ["Saw"], ["Saw"]],
        jobs=[["job", "qty"], ["K", 2]],
        downtime=[["machine", "from", "to"], ["Saw", 5, "later"]],
        settings=[["setting", "value"], ["palets", 3]],
    )
    assert faults(content, "cell.xlsx") == [
        "sheet downtime, cell C2: expected a number, found 'later'",
        "sheet jobs, cell A2: unknown job 'K'; choose from J",
        "sheet machines, cell B2: expected a number, found 'True'",
        "sheet machines, cell A4: 'Saw' is already on row 3; keep one",
        "sheet routing, cell C2: unknown machine 'Mil'; did you mean 'Mill'?",
        "sheet routing, cell D3: cannot be negative, found '-2'",
        "sheet routing, cell D4: the cell holds the error '#N/A'; mend its formula",
        "sheet settings, cell A2: unknown setting 'palets'; did you mean 'pallets'?",
    ]


def test_travel_times_need_vehicles(faults):
    content = workbook(routing=ROUTING[:2], travel=[[None, "LU", "Mill"], ["LU", 0, 1]])
    assert faults(content, "cell.xlsx")[0].startswith("sheet settings: vehicles is missing")


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (workbook(), "no routing"),
        (workbook(routing=ROUTING)[:900], "not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "save it as a plain .xlsx"),
    ],
    ids=["empty", "cut off", "xls"],
)
def test_unreadable_workbooks(faults, content, fault):
    assert fault in faults(content, "cell.xlsx")[0]


def test_a_cell_in_the_far_corner_costs_nothing(read):
    content = with_xml(workbook(routing=ROUTING), b'<row r="3"', b'<row r="1048576"')
    assert times(read(content, "cell.xlsx")) == [{"Mill": 5}, {"Saw": 2}]


def test_shared_strings_and_cells_without_references(read):
    """As Excel stores text, and as some export programs leave out what the format lets them."""
    texts = [f"<si><t>{text}</t></si>" for text in [*HEADER, "J"]]
    texts.append("<si><r><t>Mill_x000D_</t></r><r><t>1</t></r><rPh><t>miru</t></rPh></si>")
    header = "".join(f'<c t="s"><v>{index}</v></c>' for index in range(4))
    row = '<c t="s"><v>4</v></c><c><v>10</v></c><c t="s"><v>5</v></c><c><f>5/2</f><v>2.5</v></c>'
    link = '<Relationship Id="{0}" Type="relationships/{0}" Target="{1}"/>'.format
    parts = {
        "_rels/.rels": link("officeDocument", "xl/book.xml"),
        "xl/_rels/book.xml.rels": link("worksheet", "/xl/s.xml") + link("sharedStrings", "texts.xml"),
        "xl/book.xml": '<sheet name="Tabelle1" r:id="worksheet"/>',
        "xl/texts.xml": "".join(texts),
        "xl/s.xml": f"<sheetData><row>{header}</row><row>{row}</row></sheetData>",
    }
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, f'<part xmlns="main" xmlns:r="links">{xml}</part>')
    assert times(read(out.getvalue(), "cell.xlsx")) == [{"Mill 1": 2.5}]


def test_cells_are_read_as_they_are_shown(read):
    book = openpyxl.Workbook()
    book.epoch = MAC_EPOCH
    for row in (["start", datetime(2027, 1, 11)], HEADER, [7, 10, "Mill", 1.25]):
        book.active.append(row)
    book.active["A3"].number_format, book.active["D3"].number_format = "000", "h:mm"
    book.active["C3"] = CellRichText("Mill ", TextBlock(InlineFont(b=True), "1"))
    book.save(out := io.BytesIO())
    scenario = read(out.getvalue(), "cell.xlsx")
    assert (scenario.start, scenario.jobs["007"].operations[0].times) == (
        datetime(2027, 1, 11),
        {"Mill 1": 1800},
    )


@pytest.mark.filterwarnings("error")
def test_the_bundled_samples(bundled):
    pumps = read_scenario(bundled / "pump_cell.xlsx")
    assert (pumps.jobs["Casing"].due, pumps.machines["Mill 2"].downtime) == (420, [(360, 405)])
    brackets = read_scenario(bundled / "bracket_routing.csv")
    assert brackets.jobs["Flange"].operations[2].tools == ["Drill 8", "Tap M10"]
