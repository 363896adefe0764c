"""One order, made up and written as many systems would write it. Each must give the same work."""

# ruff: noqa: E501
import re
import shlex

import pytest

import fmssim
from fmssim.model.scenario.spec import SECONDS

pytestmark = pytest.mark.filterwarnings("ignore::fmssim.model.errors.InputWarning")

# 20 pieces. The saw sets up for 30 min and takes 3 min a piece, the mill 45 min and 6 min.
WORK = [("Saw", 30, 60), ("Mill", 45, 120)]
WITHOUT_SETUPS = [("Saw", 0, 60), ("Mill", 0, 120)]

EXPORTS = {
    "SAP operations": """
        Order;Activity;Work center;Operation short text;Operation Quantity;Base Quantity;Setup;Unit;Machine;Unit;System Status
        1000123;0005;Store;Pick;20;1;0;MIN;1;MIN;CNF REL
        1000123;0010;Saw;Cut;20;10;0,5;H;30;MIN;REL
        1000123;0020;Mill;Face;20;100;45;MIN;10;H;PRT REL""",
    "SAP in German": """
        Auftrag;Vorgang;Arbeitsplatz;Kurztext Vorgang;Vorgangsmenge;Mengeneinheit;Basismenge;Rüstzeit;Maschinenzeit;Zeiteinheit
        1000123;0010;Saw;Sägen;20;ST;1;30;3;MIN
        1000123;0020;Mill;Fräsen;20;ST;10;0,75;1;STD""",
    "REFA": """
        FA-Nr.;Artikel-Nr.;AG;Bezeichnung;Maschine;tr [min];te [min/Stk];Losgröße
        4711;A-1;20;Fräsen;Mill;45;6;20
        4711;A-1;10;Sägen;Saw;30;3;20""",
    "German, for a hundred": """
        Fertigungsauftrag;Arbeitsgangnummer;Arbeitsplatznummer;Ruestzeit in Minuten;Stückzeit (Std. je 100 Stück);Auftragsmenge
        4711;10;Saw;30;5;20 Stk
        4711;20;Mill;45;10;20 Stk""",
    "Business Central": """
        Prod. Order No.,Routing No.,Operation No.,Type,No.,Description,Setup Time,Setup Time Unit of Meas. Code,Run Time,Run Time Unit of Meas. Code,Wait Time,Lot Size,Concurrent Capacities,Input Quantity,Routing Status
        101001,R1,10,Work Center,Saw,Cut,0.5,HOURS,3,MINUTES,0,0,1,20,Planned
        101001,R1,20,Machine Center,Mill,Face,45,MINUTES,1,HOURS,0,10,1,20,Planned""",
    "Dynamics 365": """
        Production,Oper. No.,Operation,Resource,Setup time (h),Run time (h),Process qty.,Quantity
        P000123,10,Cutting,Saw,0.5,0.5,10,20
        P000123,20,Milling,Mill,0.75,0.1,1,20""",
    "Epicor": """
        JobOper_JobNum,JobOper_AssemblySeq,JobOper_OprSeq,JobOper_OpCode,JobOpDtl_ResourceGrpID,JobOper_EstSetHours,JobOper_ProdStandard,JobOper_StdFormat,JobOper_RunQty,JobOper_OpComplete
        2401,0,5,PICK,Store,0,1,HR,20,True
        2401,0,10,SAW,Saw,0.5,20,PH,20,False
        2401,0,20,MILL,Mill,0.75,6,MP,20,False""",
    "Epicor totals": """
        JobNum,OprSeq,ResourceID,EstSetHours,EstProdHours,ProdQty
        2401,10,Saw,0.5,1,20
        2401,20,Mill,0.75,2,20""",
    "JobBOSS": """
        Job,Sequence,WC_Vendor,Description,Est_Setup_Hrs,Run,Run_Method,Make_Quantity,Status
        J1,0,Store,Pick,0,1,FixedHrs,20,C
        J1,1,Saw,Cut,0.5,20,Parts/Hr,20,O
        J1,2,Mill,Face,0.75,2,FixedHrs,20,O""",
    "Infor": """
        Job,Suffix,Oper Num,WC,Setup Hours,Pcs/Mch Hr,Qty Released
        J1,0000,10,Saw,0.5,20,20
        J1,0000,20,Mill,0.75,10,20""",
    "snake case": """
        work_order_id,op_seq,work_center_code,setup_hours,run_hours_per_unit,order_qty
        W1,10,Saw,0.5,0.05,20
        W1,20,Mill,0.75,0.1,20""",
    "capitals": """
        WONUM,OPSEQ,WORKCENTER,SETUPHRS,RUNTIMEMIN,QTY
        W1,10,Saw,0.5,3,20
        W1,20,Mill,0.75,6,20""",
    "standards": """
        Shop Order #,Op #,W/C,Std Setup Hrs,Std Run Hrs / 1000,Order Qty (pcs)
        W1,OP20,Mill,0.75,100,20
        W1,OP10,Saw,0.5,50,20""",
    "clock times": """
        Order,Step,Machine,Set-up (h:mm),Cycle (mm:ss),Qty
        W1,1,Saw,0:30,03:00,20
        W1,2,Mill,0:45,06:00,20""",
    "units in cells": """
        Order,Step,Machine,Setup,Run,Qty
        W1,1,Saw,30 min,20 pcs/h,20
        W1,2,Mill,0.75 h,2 h per lot,20""",
    "a row of units": """
        Order,Step,Machine,Setup,Run,Qty
        ,,,h,s/pc,
        W1,1,Saw,0.5,180,20
        W1,2,Mill,0.75,360,20""",
    "a printed list": """
        Open work orders
        Order,Item,Op,Work Centre,Machine,Setup Mins,Mins Each,Qty
        W1,Shaft,,,,,,20
        ,,10,Sawing,Saw,30,3,
        ,,20,Mill,,45,6,
        W1 Total,,,,,75,9,""",
    "a column for the basis": """
        Order,Op,Machine,Setup (min),Time (min),Time Basis,Qty
        W1,10,Saw,30,3,per piece,20
        W1,20,Mill,45,120,Lot,20""",
}
EXPORTS_WITHOUT_SETUPS = {
    "Odoo work orders": """
        Work Order,Manufacturing Order,Work Center,Product,Quantity,Expected Duration,Status
        Pick,WH/MO/00012,Store,Shaft,20,5,Finished
        Cut,WH/MO/00012,Saw,Shaft,20,60,Ready
        Face,WH/MO/00012,Mill,Shaft,20,120,Waiting for another WO""",
    "pieces that remain": """
        Job,Op,Machine,Time,Qty,Remaining Qty
        A,5,Store,1,30,0
        A,10,Saw,3,30,20
        A,20,Mill,4,30,30""",
    "an actual end": """
        Job,Op,Machine,Time,Qty,Actual Finish
        A,5,Store,1,20,08.01.2027
        A,10,Saw,3,20,
        A,20,Mill,6,20,""",
    "Odoo work orders with their operations": """
        Work Order,Manufacturing Order,Operation,Work Center,Quantity,Expected Duration
        WO/7,WH/MO/00012,Cut,Saw,20,60
        WO/8,WH/MO/00012,Face,Mill,20,120""",
    "a level that is no assembly": """
        Job,Op,Level,Machine,Time,Qty
        A,10,0,Saw,3,20
        A,20,1,Mill,6,20""",
    "Odoo bill of materials": """
        Product,Quantity,Operations/Operation,Operations/Work Center,Operations/Manual Duration
        Shaft,20,Cut,Saw,3
        ,,Face,Mill,6""",
    "ERPNext": """
        ID,Item,Quantity,Operation (Operations),Workstation (Operations),Operation Time (Operations),Hour Rate (Operations),Fixed Time (Operations)
        BOM-1,Shaft,20,Cut,Saw,3,80,0
        ,,,Face,Mill,120,95,1""",
    "no step numbers": """
        Part,Machine,Seconds per part,Qty
        Shaft,Saw,180,20
        Shaft,Mill,360,20""",
    "order as the sequence": """
        Job,Order,Machine,Time,Qty
        A,2,Mill,6,20
        A,1,Saw,3,20""",
    "pieces that are left": """
        Job,Op,Machine,Time,Qty,Qty Completed
        A,5,Store,1,30,30
        A,10,Saw,3,30,10
        A,20,Mill,4,30,0""",
    "a total": """
        Job,Op,Machine,Total Time (min),Qty
        A,10,Saw,60,20
        A,20,Mill,120,20""",
}
# Each is refused, and the flag that the refusal prints gives the work.
TWO_WAYS = {
    "hours of a piece or a lot": (
        "Job,Op,WC,Est Setup Hrs,Est Run Hrs,Qty\nA,10,Saw,0.5,1,20\nA,20,Mill,0.75,2,20",
        "fixed",
    ),
    "no unit beside hours": (
        "Job,Op,WC,Setup Hrs,Run Time,Qty\nA,10,Saw,0.5,3,20\nA,20,Mill,0.75,6,20",
        "(min)",
    ),
    "no unit beside seconds": (
        "Job,Op,WC,Setup,Cycle (s),Qty\nA,10,Saw,30,180,20\nA,20,Mill,45,360,20",
        "(min)",
    ),
    "an unknown heading": ("Job,Op,WC,Setup time,Tempo,Qty\nA,10,Saw,30,3,20\nA,20,Mill,45,6,20", "Tempo"),
    "two versions": (
        "Item,Version,Op,WC,Setup,Time,Qty\nA,1,10,Saw,1,1,20\nA,2,10,Saw,30,3,20\nA,2,20,Mill,45,6,20",
        "version",
    ),
}


def work(scenario):
    """Each remaining operation's machine, and its minutes of set-up and of processing."""
    [job] = scenario.jobs.values()
    minutes = SECONDS[scenario.time_unit] / 60
    return [
        (
            machine,
            round((step.setup or 0) * minutes, 2),
            round((time * (job.step(place).left or job.quantity) + step.fixed) * minutes, 2),
        )
        for place, step in enumerate(scenario.operations_of(job)[job.done :], job.done + 1)
        for machine, time in step.times.items()
    ]


@pytest.mark.parametrize("system", EXPORTS)
def test_an_export_with_setups(table, system):
    scenario = table(EXPORTS[system])
    assert work(scenario) == WORK
    assert [job.batch for job in scenario.jobs.values()] == ["all"]
    assert scenario.remarks.doubts == ()


@pytest.mark.parametrize("system", EXPORTS_WITHOUT_SETUPS)
def test_an_export_without_setups(table, system):
    assert work(table(EXPORTS_WITHOUT_SETUPS[system])) == WITHOUT_SETUPS


@pytest.mark.parametrize("case", TWO_WAYS)
def test_a_refusal_prints_a_flag_that_settles_it(table, case):
    text, word = TWO_WAYS[case]
    with pytest.raises(fmssim.InputError) as refusal:
        table(text)
    flags = map(shlex.split, re.findall(r'--\w+ (?:"[^"]*"|\S+)', str(refusal.value)))
    flag, value = next(flag for flag in flags if word in flag[1])
    assert work(table(text, **{"columns" if flag == "--column" else "settings": [value]})) == WORK


def test_a_setup_time_is_never_offered_as_the_processing_time(table):
    with pytest.raises(fmssim.InputError, match="no column holds the processing time") as refusal:
        table("Job,Op,Machine,Setup time\nA,10,Saw,30")
    assert "Setup" not in str(refusal.value)


@pytest.mark.parametrize(
    "heading", ["Time (min/kg)", "Time per metre", "Lead time", "Run time (hours per day)"]
)
def test_a_heading_with_a_word_that_is_not_understood_is_no_match(table, heading):
    with pytest.raises(fmssim.InputError, match="no column is known to hold the processing time"):
        table(f"Job,Op,Machine,{heading}\nA,10,Saw,30")


@pytest.mark.parametrize(
    ("heading", "cell", "words"),
    [
        ("Inspection Time", 5, "looks like a time"),
        ("Labor Hrs", 5, "looks like a time"),
        ("Setup per piece", 5, "looks like a time"),
        ("Quantity (kg)", 5, "looks like a quantity"),
        ("Efficiency %", 85, "not modelled"),
        ("Status", "On hold", "unknown status On hold"),
        ("Operator", "Welders", "table of crews"),
        ("Predecessor", 5, "is no job here"),
    ],
)
def test_what_could_change_the_times_is_a_doubt(table, heading, cell, words):
    [doubt] = table(f"Job,Op,Machine,Time,{heading}\nA,10,Saw,30,{cell}").remarks.doubts
    assert words in doubt


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Setup Cost", 5), ("Start Time", "2027-01-11 06:00"), ("Weight (kg)", 5), ("Lead Time", 0)],
)
def test_other_unused_columns_are_only_named(table, heading, cell):
    scenario = table(f"Job,Op,Machine,Time,{heading}\nA,10,Saw,30,{cell}")
    assert (scenario.remarks.doubts, scenario.remarks.reading.left_out) == ((), (f"column '{heading}'",))
    assert scenario.jobs["A"].weight == 1


def test_an_operation_of_time_0_is_a_doubt(table):
    [doubt] = table("Job,Op,Machine,Time\nA,10,Saw,30\nA,20,Mill,0\nB,10,Saw,0").remarks.doubts
    assert "line 3: this operation has a time of 0, like 1 more" in doubt


def test_a_queue_comes_before_its_step_and_a_move_after(table):
    job = table(
        "Job,Op,Machine,Time,Queue (min),Move (min),Wait (h)\nA,10,Saw,5,7,2,1\nA,20,Mill,5,11,0,0"
    ).jobs["A"]
    assert (job.release, [operation.wait for operation in job.operations]) == (7, [73, 0])


@pytest.mark.parametrize(
    ("cell", "machines"),
    [
        *((f'"M1{mark}M2"', ["M1", "M2"]) for mark in (", ", ";", "|", "/", " or ", " ")),
        ("[4 5]", ["4", "5"]),
        ("\"['Saw A', 'Saw B']\"", ["Saw A", "Saw B"]),
        ("Wash/Dry", ["Wash/Dry"]),
        ("DMU 50", ["DMU 50"]),
    ],
)
def test_several_machines_in_a_cell(table, cell, machines):
    assert list(table(f"Job,Op,Machine,Time\nA,10,{cell},5").machines) == machines


@pytest.mark.parametrize(
    ("rows", "settings", "steps"),
    [
        ("Mill,M1\nHarden,F\nMill,M1", {}, [["M1"], ["F"], ["M1"]]),
        ("Mill,M1\nMill,M2\nHarden,F", {}, [["M1", "M2"], ["F"]]),
        ("Mill,M1\nHarden,F\nMill,M2", {"same_step": "steps"}, [["M1"], ["F"], ["M2"]]),
        ("4,M3\n3.5,M2\n3,M1", {}, [["M1"], ["M2"], ["M3"]]),
        ("1.10,M3\n1.1,M1\n1.2,M2", {}, [["M1"], ["M2"], ["M3"]]),
        ("20,M3\n10A,M2\n10,M1", {}, [["M1"], ["M2"], ["M3"]]),
    ],
)
def test_which_rows_are_steps(table, rows, settings, steps):
    text = "job,operation,machine,time\n" + "\n".join(f"A,{row},5" for row in rows.split("\n"))
    assert [list(one.times) for one in table(text, settings=settings).jobs["A"].operations] == steps


def test_an_order_for_two_products_is_two_jobs(table):
    scenario = table("Order,Item,Op,Machine,Time\nSO1,Shaft,10,Saw,5\nSO1,Gear,10,Mill,5\nSO2,Gear,10,Mill,5")
    assert list(scenario.jobs) == ["SO1/Shaft", "SO1/Gear", "SO2"]


def test_dates_of_each_operation_give_the_job_its_last(table):
    text = (
        "start,2027-01-11 00:00\nJob,Op,Machine,Time,Due Date\nA,10,Saw,5,2027-01-11\nA,20,Mill,5,2027-01-12"
    )
    assert table(text).jobs["A"].due == 2880


def test_a_date_that_lost_its_format(table):
    assert (
        table("start,2027-01-11 00:00\nJob,Op,Machine,Time,Due Date\nA,10,Saw,5,46399").jobs["A"].due == 2880
    )


def test_a_clock_time_without_a_format_is_a_doubt_that_its_flag_settles(table):
    text = "Work Order,Manufacturing Order,Work Center,Quantity,Expected Duration\nCut,M,Saw,20,60:00"
    assert '--column "total (mm:ss)=Expected Duration"' in table(text).remarks.doubts[0]
    assert work(table(text, columns={"total (mm:ss)": "Expected Duration"})) == [("Saw", 0, 60)]


def test_a_column_of_alternative_machines(table):
    [step] = table("Job,Op,Work Center,Alt. Machine,Time\nA,10,Saw,Laser,5").jobs["A"].operations
    assert step.times == {"Saw": 5, "Laser": 5}


@pytest.mark.parametrize(("heading", "cell"), [("Batch #", 17), ("Batch", 4711), ("Batch", "B17")])
def test_a_batch_number_is_no_batch_size(table, heading, cell):
    assert table(f"Job,Op,Machine,Time,Qty,{heading}\nA,10,Saw,5,10,{cell}").jobs["A"].batch == 1


def test_steps_that_start_over_are_not_merged(table):
    text = "Order,Line,Op,Machine,Time\nA,1,10,Saw,3\nA,1,20,Mill,3\nA,2,10,Laser,4\nA,2,20,Mill,3"
    with pytest.raises(fmssim.InputError, match="--column lot=Line"):
        table(text)
    assert list(table(text, columns={"lot": "Line"}).jobs) == ["A/1", "A/2"]


def test_a_chosen_column_keeps_a_basis_that_is_not_understood(table):
    text = "Job,Op,Machine,Minutes per dozen\nA,10,Saw,6"
    with pytest.raises(fmssim.InputError, match="unknown unit"):
        table(text, columns={"time": "Minutes per dozen"})
    assert work(table(text, columns={"time (min/12)": "Minutes per dozen"})) == [("Saw", 0, 0.5)]
