"""Which of a routing's columns holds what, judged together and by their values."""

from fmssim.formats.faults import shown
from fmssim.formats.tables.headers import IGNORE, Column, Table, is_zero
from fmssim.formats.tables.language.headings import looks_like_a_time
from fmssim.formats.tables.language.measures import split_measure
from fmssim.formats.tables.language.vocabulary import joined, known, mentions
from fmssim.formats.tables.layout import LENGTHS
from fmssim.formats.tables.progress import settle_progress_columns
from fmssim.formats.tables.routing.steps import step_number

_SEVERAL = ("operation name", "wait", "move", "fixed", "status", "finished", "unit", "lot")
_SEVERAL_IF_CHOSEN = ("job", *LENGTHS)
_SUGGESTIONS = 4
_WHAT = {"job": "the job or product", "machine": "the machine", "time": "the processing time"}


def settle_routing_columns(table: Table) -> None:
    for columns in list(table.columns.values()):
        filled = [column for column in columns if column.choice or column.values()]
        for column in [column for column in columns if filled and column not in filled]:
            table.assign(column, None)
    _settle_job(table)
    _settle_steps(table)
    _settle_time(table)
    _settle_machine(table)
    settle_batch(table)
    settle_progress_columns(table)
    for key, columns in list(table.columns.items()):
        if key not in _SEVERAL and not (key in _SEVERAL_IF_CHOSEN and columns[0].choice):
            table.keep_best(key)
    table.refuse_foreign_units()
    for key in table.kind.missing(set(table.columns)):
        table.refuse(None, _missing(table, key))


def settle_batch(table: Table) -> None:
    """A column headed Batch may number the batches, and not size them."""
    if (column := table.first("batch")) and not column.choice and joined(column.heading) == "batch":
        values = [str(value).lower() for value in column.values()]
        is_code = any(
            value != "all" and any(map(str.isalpha, value)) and any(map(str.isdigit, value))
            for value in values
        )
        pieces = [
            int(cell) for cell in map(str, table.cells("quantity")) if cell.isdecimal() and len(cell) < 10
        ]
        least = max([999, *pieces]) if pieces else 99_999
        are_serial = all(one.isdecimal() and float(one) > least and one[-2:] != "00" for one in values)
        if is_code or (values and are_serial):
            table.assign(column, "lot")


def _settle_job(table: Table) -> None:
    """Of two columns of orders, the second may tell lots apart, or name the steps, as in Odoo."""
    if "lot" in table.columns and table.columns.keys().isdisjoint(("job", "product", "routing")):
        table.assign(table.columns["lot"][0], "job")
    job, others = table.first("job"), table.columns.get("job", [])[1:]
    if job is None or job.choice or not others:
        return
    if _names_steps(job, others[0]):
        job, others = others[0], [job, *others[1:]]
    for other in others:
        pairs = _pairs(other, job)
        if _names_steps(other, job):
            table.assign(other, "operation name")
        elif _is_bare_order(other) and _has_no_steps(table):
            table.assign(other, "sequence" if len(pairs) > len(job.values()) else None)
        elif len(job.values()) < len(pairs) == len(other.values()) and joined(other.heading) != "order":
            table.assign(other, "lot")


def _pairs(one: Column, other: Column) -> set[tuple[object, object]]:
    return {pair for pair in zip(one.cells, other.cells, strict=True) if None not in pair}


def _is_bare_order(column: Column) -> bool:
    return joined(column.heading) == "order" and column.holds_numbers()


def _names_steps(column: Column, job: Column) -> bool:
    """Whether it is headed work order, and no row of a job repeats it."""
    if "workorder" not in joined(column.heading) or _is_bare_order(job) or mentions(job.heading, "sale"):
        return False
    rows = sum(None not in pair for pair in zip(column.cells, job.cells, strict=True))
    return len(job.values()) < rows == len(_pairs(column, job))


def _has_no_steps(table: Table) -> bool:
    return table.columns.keys().isdisjoint(("operation", "sequence"))


def _settle_steps(table: Table) -> None:
    """The numbers order the steps, and the words name them."""
    for column in table.unused() if _has_no_steps(table) else ():
        if joined(column.heading) == "priority" and not column.key and _counts_steps(column, table):
            table.assign(column, "sequence")
    columns = [*table.columns.get("operation", ()), *table.columns.get("sequence", ())]
    numbered = [column for column in columns if _holds_step_numbers(column)]
    if chosen := [column for column in numbered if column.choice]:
        numbered = chosen
    for column in numbered[1:]:
        if joined(column.heading) in ("pos", "position") and not column.choice:
            table.assign(column, "lot")  # beside a step's number, it is the line of the order
            numbered.remove(column)
            columns.remove(column)
    labels = {column.key: column for column in reversed(numbered or columns[:1])}
    if len(labels) == 2 and not labels["operation"].holds_numbers():
        del labels["operation"]  # a code, such as OP20, only names the step where a sequence is given
    for column in columns:
        if column not in labels.values():
            table.assign(column, None if column.holds_numbers() else "operation name")
    if len(labels) == 1:
        table.assign(next(iter(labels.values())), "operation")
    if names := table.columns.get("operation name"):
        names.sort(key=lambda column: (not column.choice, _is_code(column), column.rank))


def _counts_steps(column: Column, table: Table) -> bool:
    """Whether it changes within a job, whose rows all have names of their own."""
    owner = table.first("job") or table.first("product") or table.first("routing")
    if not (owner and (names := table.first("operation name")) and column.holds_numbers()):
        return False
    pairs = {pair for pair in zip(owner.cells, column.cells, strict=True) if pair[1] is not None}
    are_named = len(set(zip(owner.cells, names.cells, strict=True))) == len(names.cells)
    return are_named and len(pairs) > len({job for job, _ in pairs})


def _holds_step_numbers(column: Column) -> bool:
    values = column.values()
    return bool(values) and all(step_number(str(value)) for value in values)


def _is_code(column: Column) -> bool:
    return joined(column.heading).endswith(("id", "code"))


def _settle_time(table: Table) -> None:
    machine = table.first("machine")
    has_time = "time" in table.columns and joined(table.columns["time"][0].heading) not in ("labor", "labour")
    is_bare = machine and joined(machine.heading) in ("machine", "maschine") and not machine.choice
    if machine and is_bare and "centre" in table.columns and machine.holds_numbers() and not has_time:
        table.assign(machine, "time")  # SAP heads its standard values Setup, Machine and Labor
        machine.rank = -1
    if "time" in table.columns:
        table.columns["time"].sort(key=lambda one: (not one.choice, one.measure.basis is None, one.rank))
    if (total := table.first("total")) and joined(total.heading) == "total" and not total.choice:
        table.assign(total, None)  # it may as well be money
        total.key = None
    totals = [one for one in table.columns.get("time", ()) if one.measure.basis == "lot" and not one.choice]
    for column in totals:
        table.assign(
            column, "total" if any(word in joined(column.heading) for word in known("total")) else "fixed"
        )
    time, others = table.first("time"), table.columns.get("time", [])[1:]
    for column in list(table.columns.get("total", ())) if time or "fixed" in table.columns else ():
        if not column.choice:
            table.assign(column, None)
    fixed = table.first("fixed")
    is_tick = (
        fixed and not fixed.choice and not fixed.measure.unit and set(map(str, fixed.values())) <= {"0", "1"}
    )
    if fixed and is_tick and time and joined(time.heading).startswith(("operationtime", "timeinmins")):
        table.assign(fixed, "unit")  # ERPNext's tick for a time that does not grow with the quantity
    if not time or not time.measure.basis or time.choice:
        return
    for other in others:
        if stem_of(other) in known("perhaps_for_the_lot", "times") and _fills_gaps(other, time):
            flags = f"{other.flag('fixed')} if it is added once to each lot, or {other.flag(IGNORE)}"
            table.refuse(
                other, f"{shown(other.heading)} stands beside a time for each piece; decide with {flags}"
            )


def stem_of(column: Column) -> str:
    """The heading, or what is left of it without its unit if that is a spelling too."""
    whole = joined(column.heading)
    listed = whole in known("perhaps_for_the_lot", "times") or whole in known("either_way", "times")
    return whole if listed else "".join(split_measure(column.heading)[1])


def _fills_gaps(column: Column, other: Column) -> bool:
    pairs = zip(column.cells, other.cells, strict=True)
    return any(own and not is_zero(own) and (theirs is None or is_zero(theirs)) for own, theirs in pairs)


def _settle_machine(table: Table) -> None:
    """A machine's name is more exact than its work centre's. Business Central heads it No., beside a Type."""
    unused = {joined(column.heading): column for column in table.unused() if column.key != IGNORE}
    kinds = {joined(value) for value in unused["type"].values()} if "type" in unused else set()
    if (
        "no" in unused
        and kinds
        and kinds <= {"workcenter", "machinecenter"}
        and "machine" not in table.columns
    ):
        table.assign(unused["no"], "machine")
        for column in (*table.columns.get("quantity", ()), *unused.values()):
            if joined(column.heading) == "lotsize" and not column.choice:
                table.assign(column, "per")  # there it is the quantity that the run time is for
    if "centre" in table.columns:
        table.keep_best("centre")
        machine = table.first("machine")
        if machine and not machine.values():
            table.assign(machine, None)
        if "machine" not in table.columns:
            table.assign(table.columns["centre"][0], "machine")
        elif None not in table.columns["machine"][0].cells:
            table.assign(table.columns["centre"][0], None)


def _missing(table: Table, key: str) -> str:
    """Suggests only columns whose values could be this key's, and that are not known to be something else."""
    free = [column for column in table.unused() if not column.key and column.values()]
    if key == "time":
        fitting = [
            column for column in free if column.holds_numbers() and not mentions(column.heading, "moment")
        ]
        fitting = [column for column in fitting if looks_like_a_time(column.heading)] or fitting
    else:
        steps = [*table.columns.get("operation", ()), *table.columns.get("operation name", ())]
        words = [
            column for column in (*free, *(steps if key == "machine" else ())) if not column.holds_numbers()
        ]
        fitting = [column for column in words or free if not looks_like_a_time(column.heading)]
    if not fitting:
        return f"no column holds {_WHAT[key]}; add one, or name it with --column {key}=HEADING"
    flags = " or ".join(column.flag(key) for column in fitting[:_SUGGESTIONS])
    return f"no column is known to hold {_WHAT[key]}; if one does, name it: {flags}"
