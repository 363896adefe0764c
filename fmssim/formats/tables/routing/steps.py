"""From a job's rows to its steps in order. Rows are alternatives only if nothing says that they differ."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from fmssim.formats.choices import spelled_flag
from fmssim.formats.faults import shown
from fmssim.formats.tables.gathered import RawScenario, and_more
from fmssim.formats.tables.headers import Table
from fmssim.formats.tables.language.headings import looks_like_a_time
from fmssim.formats.tables.language.vocabulary import joined, known, mentions

_STEP = re.compile(r"([a-z]*)[ ._-]*([0-9]{1,18})((?:[.,][0-9]{1,18})*)([a-z]?| .*)", re.IGNORECASE)
_DOUBTS = {
    "shared": "step {subject} is on rows that describe different work{more}, "
    "so they run one after the other. If they are alternatives, add {alternatives}",
    "apart": "{subject} comes again after other steps{more}, and is read as an alternative. "
    "If it is a step of its own, add {steps}",
    "differ": (
        "this row is read as an alternative{more}, though {subject} differs. If it is a step, add {steps}"
    ),
    "order": "the sequence and the operation numbers disagree{more}, and the sequence counts. "
    "For the numbers, add {by_label}",
    "tied": "steps of this job share a sequence number{more}, and run one after the other: "
    "steps side by side are not modelled",
    "codes": "the steps run in the order of their codes{more}. For the order of their rows, add {by_row}",
}


class StepNumber(NamedTuple):
    decimal: tuple[float, str]  # 3.5 comes between 3 and 4, and 10A after 10
    outline: tuple[tuple[int, ...], str]  # 1.10 comes after 1.9
    is_bare: bool  # it is no name


@lru_cache(maxsize=10_000)
def step_number(label: str) -> StepNumber | None:
    found = _STEP.fullmatch(label)
    if not found or (found[1] and found[1].lower() not in known("step_prefix")):
        return None
    levels, rest = re.split("[.,]", found[2] + found[3]), found[4].casefold()
    decimal = (float(".".join(levels[:2])), ".".join(levels[2:]) + rest)
    return StepNumber(decimal, (tuple(map(int, levels)), rest), not found[1] and not rest)


@dataclass(slots=True)
class RoutingStep:
    label: str | None
    sequence: str | None
    name: tuple[str | None, ...]  # a cell from each column that describes it
    rows: list[int]  # by their position in the table's body

    @property
    def number(self) -> str | None:
        """What its label or else its sequence calls it, without a name that follows, as in `10 Saw`."""
        for text in filter(None, (self.label, self.sequence)):
            if found := _STEP.fullmatch(text) if step_number(text) else None:
                return text[: found.start(4)] if found[4].startswith(" ") else text
        return None


class RoutingSteps:
    def __init__(self, table: Table, raw: RawScenario, options: list[Any]) -> None:
        """`options` has, for each row, all that makes it an option of its own."""
        self.table, self.raw, self.options = table, raw, options
        self.labels = table.names(table.first("operation"))
        self.sequences = table.names(table.first("sequence"))
        names = [table.names(column) for column in table.columns.get("operation name", ())]
        self.names = list(zip(*names, strict=True)) if names else [()] * len(table.rows)
        self.has_labels = "operation" in table.columns
        rule = raw.decisions.get("same_step", "alternatives" if "alternative" in table.columns else None)
        self.is_confirmed = rule == "as_read"
        self.rule = None if self.is_confirmed else rule
        self.telling = [
            column
            for column in table.unused()
            if not (column.key or looks_like_a_time(column.heading))
            and not (mentions(column.heading, "about_a_machine") or mentions(column.heading, "money"))
        ]
        self._doubts: defaultdict[str, list[tuple[int, str]]] = defaultdict(list)

    def of(self, rows: list[int]) -> list[RoutingStep]:
        labels = [self.labels[at] for at in rows]
        numbers = {label: step_number(label) for label in labels if label is not None}
        is_outline = _is_outline([number for number in numbers.values() if number])
        keys = {
            label: number[is_outline] if number else label.casefold() for label, number in numbers.items()
        }
        steps = self._group(rows, keys)
        if not all(step.label is not None and numbers[step.label] for step in steps):
            return steps
        by_label = sorted(steps, key=lambda step: keys[step.label or ""])
        if "sequence" in self.table.columns and all(step.sequence for step in steps):
            return self._by_sequence(by_label, is_in_order=by_label == steps)
        if by_label != steps and joined(self.table.columns["operation"][0].heading).endswith(("id", "code")):
            self._doubt("codes", rows[0], "")
        return by_label

    def _by_sequence(self, by_label: list[RoutingStep], is_in_order: bool) -> list[RoutingStep]:
        ordered = sorted(by_label, key=lambda step: step_number(step.sequence or "") or ())
        sequences, labels = {step.sequence for step in ordered}, {step.label for step in ordered}
        if is_in_order and max(len(labels), len(sequences)) < len(ordered):
            return by_label  # the sequence starts again within each operation
        if ordered != by_label:
            self._doubt("order", ordered[0].rows[0], "")
        elif 1 < len(sequences) < len(labels):
            self._doubt("tied", ordered[0].rows[0], "")
        return ordered

    def _group(self, rows: list[int], keys: dict[str, Any]) -> list[RoutingStep]:
        steps: list[RoutingStep] = []
        alike: dict[Any, list[RoutingStep]] = {}
        above: RoutingStep | None = None
        for at in rows:
            label, name = self.labels[at], self.names[at]
            if label is None and self.has_labels and above and _may_be_one(name, above.name):
                step: RoutingStep | None = above  # a blank operation continues the one above
            elif label is None:
                step = (
                    above
                    if above and any(name) and name == above.name and self._is_option(above, at)
                    else None
                )
            else:
                namesakes = alike.setdefault(keys[label], [])
                step = self._step_to_join(at, namesakes, above) if namesakes else None
            if step is None:
                steps.append(step := RoutingStep(label, self.sequences[at], name, []))
                if label is not None:
                    alike[keys[label]].append(step)
            elif self.telling and not self.rule:
                self._question_merging(step, at, step is above)
            step.rows.append(at)
            above = step
        return steps

    def _step_to_join(
        self, at: int, namesakes: list[RoutingStep], above: RoutingStep | None
    ) -> RoutingStep | None:
        label = self.labels[at] or ""
        if self.rule:
            return namesakes[0] if self.rule == "alternatives" else None
        number, name, sequence = step_number(label), self.names[at], self.sequences[at]
        recent = reversed(namesakes[-20:])
        step = next(
            (one for one in recent if sequence in (None, one.sequence) and _may_be_one(name, one.name)), None
        )
        if step is None:
            if sequence in (None, namesakes[-1].sequence) or namesakes[-1] is above:
                self._doubt("shared", at, label)
        elif number is None and label != step.label:
            message = f"{shown(label)} differs from {shown(step.label)} only by case; spell them alike"
            self.table.fault(self.table.rows[at], "operation", message)
        elif step is not above and (number is None or number.decimal[0] % 1):
            if number is None and not self._is_option(step, at):
                return None  # the part comes back to this machine
            self._doubt("apart", at, label)
        return step

    def _is_option(self, step: RoutingStep, at: int) -> bool:
        return self.rule != "steps" and all(
            self.options[row] != self.options[at] for row in step.rows[-1_000:]
        )

    def _question_merging(self, step: RoutingStep, at: int, is_adjacent: bool) -> None:
        for column in self.telling:
            first, cell = column.cells[step.rows[0]], column.cells[at]
            if first != cell and first is not None and cell is not None:
                if is_adjacent or self.is_confirmed:
                    self._doubt("differ", at, column.heading)
                else:  # the job's steps start over, as those of another lot would
                    flags = (
                        f"{column.flag('lot')}, or else {spelled_flag('set', 'same_step', 'alternatives')}"
                    )
                    message = (
                        f"this step comes again with another {shown(column.heading)}; if each is a job, "
                        f"add {flags}"
                    )
                    self.table.fault(self.table.rows[at], None, message)
                    self.rule = "steps"  # so that it is one fault
                return

    def _doubt(self, kind: str, at: int, subject: str) -> None:
        self._doubts[kind].append((at, subject))

    def give_warnings(self) -> None:
        labels = self.table.first("operation")
        flags = {
            rule: spelled_flag("set", "same_step", rule) for rule in ("steps", "alternatives", "as_read")
        }
        flags |= {"by_label": labels.flag("operation"), "by_row": labels.flag("name")} if labels else {}
        for kind, cases in () if self.is_confirmed else self._doubts.items():
            (at, subject), more = cases[0], and_more(len(cases))
            message = _DOUBTS[kind].format(subject=shown(subject), more=more, **flags)
            self.raw.warn(
                self.table.place(self.table.rows[at]), f"{message}; {flags['as_read']} confirms this reading"
            )


def _may_be_one(name: tuple[str | None, ...], other: tuple[str | None, ...]) -> bool:
    return name == other or all(a is None or b is None or a == b for a, b in zip(name, other, strict=True))


def _is_outline(numbers: list[StepNumber]) -> bool:
    """Whether 1.10 is the tenth step under 1: it stands beside 1.1, or after 1.9."""
    if all(len(number.outline[0]) == 1 for number in numbers):
        return False
    distinct = list(dict.fromkeys(numbers))
    if any(len(number.outline[0]) > 2 for number in distinct):
        return True
    fractions = [number for number in distinct if number.decimal[0] % 1]
    collide = len({number.decimal for number in fractions}) < len({number.outline for number in fractions})
    outlines, decimals = [one.outline for one in distinct], [one.decimal for one in distinct]
    return collide or (outlines == sorted(outlines) and decimals != sorted(decimals))
