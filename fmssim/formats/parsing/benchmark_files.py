"""The layouts of the public benchmark files: flexible, job shop, and flexible with travel times."""

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from fmssim.formats.faults import FaultList, KeyPath, shown, unknown, warn
from fmssim.formats.limits import MAX_BENCHMARK_NUMBERS, MAX_MACHINES, MAX_OPERATIONS, past_limit
from fmssim.formats.parsing.yaml_json import Document
from fmssim.model.errors import Fault, InputError

LAYOUTS = ("flexible", "job-shop", "travel")
STATION = "LU"
VEHICLES = 2

_COMMENT = re.compile(r"(#|//|%)[^\n]*")
_HEADER = re.compile(
    r"(?:[ \t]*(?:(?:#|//|%)[^\n]*)?\n)*+[ \t]*[-+]?\d[\d \t.,+-]*(?:(?:#|//|%)[^\n]*)?(?:\n|$)"
)


class _Token(NamedTuple):
    text: str
    line: int


_Route = list[list[tuple[_Token, _Token]]]  # for each operation, its pairs of machine and time
_Body = tuple[list[_Route], list[_Token]]  # the routes, and the travel matrix


class _LayoutError(Exception):
    """The numbers do not fit a layout."""

    def __init__(self, line: int, message: str) -> None:
        self.fault = Fault(f"line {line}", message)


class _Numbers:
    def __init__(self, tokens: list[_Token], last_line: int) -> None:
        self.tokens, self.last_line, self.at = tokens, last_line, 0
        self.operations = 0

    def take(self, what: str) -> _Token:
        if self.at == len(self.tokens):
            raise _LayoutError(self.last_line, f"the file is cut off: it ends before {what}")
        self.at += 1
        return self.tokens[self.at - 1]

    def count(self, what: str) -> int:
        return _count(self.take(what), what)

    def pair(self, where: str) -> tuple[_Token, _Token]:
        return self.take(f"a machine of {where}"), self.take(f"a time of {where}")

    def rest(self) -> list[_Token]:
        return self.tokens[self.at :]


def looks_like_benchmark(text: str) -> bool:
    """Whether the first line that is no comment holds only numbers."""
    return _HEADER.match(text) is not None


def parse_benchmark(text: str, source: str, layout: str | None = None) -> Document:
    if layout is not None:
        spelled = {name.replace("-", ""): name for name in LAYOUTS}
        if (layout := spelled.get(re.sub("[-_ ]|with", "", given := layout.lower()))) is None:
            raise InputError(f"--layout: {unknown('layout', given, LAYOUTS)}")
    tokens = _tokens(text, source)
    header = [token for token in tokens[:4] if token.line == tokens[0].line]
    try:
        body = tokens[len(header) :], tokens[-1].line, (sizes := _sizes(header))
        routes, matrix = _body(*body, layout) if layout else _recognise(*body, source)
    except _LayoutError as mismatch:
        raise InputError([mismatch.fault], source) from None
    return _document(routes, matrix, sizes[1], source)


def _tokens(text: str, source: str) -> list[_Token]:
    text = _COMMENT.sub("", text)
    if len(text) > MAX_BENCHMARK_NUMBERS and _count_words(text) > MAX_BENCHMARK_NUMBERS:
        raise InputError(past_limit("numbers", MAX_BENCHMARK_NUMBERS), source)
    rows = enumerate(text.split("\n"), start=1)
    tokens = [_Token(word, number) for number, line in rows for word in line.split()]
    if not tokens:
        raise InputError("the file is empty", source)
    return tokens


def _count_words(text: str) -> int:
    """Piece by piece, so that the words of an oversized file never exist all at once."""
    return sum(len(text[at : at + 10**6].split()) for at in range(0, len(text), 10**6))


def _whole(token: _Token) -> int | None:
    found = re.fullmatch(r"([0-9]{1,12})(\.0*)?", token.text)
    return int(found[1]) if found else None


def _count(token: _Token, what: str, limit: int = MAX_OPERATIONS) -> int:
    if not (count := _whole(token)):
        raise _LayoutError(token.line, f"expected {what}, a whole number from 1, found {shown(token.text)}")
    if count > limit:
        raise _LayoutError(token.line, f"{what} is more than the limit of {limit:,}")
    return count


def _sizes(header: list[_Token]) -> tuple[int, int]:
    if len(header) not in (2, 3) or not re.fullmatch(r"[\d.,]+", header[-1].text):
        raise _LayoutError(header[0].line, "the first line must hold the numbers of jobs and of machines")
    return _count(header[0], "the number of jobs"), _count(header[1], "the number of machines", MAX_MACHINES)


def _body(tokens: list[_Token], last_line: int, sizes: tuple[int, int], layout: str) -> _Body:
    numbers = _Numbers(tokens, last_line)
    return (_job_shop(numbers, *sizes), []) if layout == "job-shop" else _flexible(numbers, *sizes, layout)


def _recognise(tokens: list[_Token], last_line: int, sizes: tuple[int, int], source: str) -> _Body:
    """Read the numbers in the layout that they fit. Only tiny files fit two."""
    jobs, machines = sizes
    visits_all = len(tokens) == 2 * jobs * machines and _visit_each_machine(tokens, machines)
    from_zero = any(_whole(token) == 0 for token in tokens[: 2 * machines : 2])
    try:
        flexible = _body(tokens, last_line, sizes, "either")
    except _LayoutError:
        first_row = [token for token in tokens[: 2 * machines + 1] if token.line == tokens[0].line]
        begins_well = len(first_row) == 2 * machines and _visit_each_machine(first_row, machines)
        if not (visits_all or (begins_well and from_zero) or _is_pairs_from_zero(tokens, jobs, machines)):
            raise
        if visits_all and not from_zero:
            warn("read as a job shop with machines from 1; --layout decides", source)
        return _body(tokens, last_line, sizes, "job-shop")
    if visits_all and from_zero:
        warn("fits two layouts, and is read as a job shop; --layout decides", source)
        return _body(tokens, last_line, sizes, "job-shop")
    return flexible


def _visit_each_machine(tokens: list[_Token], machines: int) -> bool:
    visits = (
        {_whole(token) for token in tokens[at : at + 2 * machines : 2]}
        for at in range(0, len(tokens), 2 * machines)
    )
    every_machine = (set(range(machines)), set(range(1, machines + 1)))
    return all(visited in every_machine for visited in visits)


def _is_pairs_from_zero(tokens: list[_Token], jobs: int, machines: int) -> bool:
    """A job shop whose jobs skip or revisit machines: a line of pairs for each job."""
    rows = _rows(tokens)
    if len(rows) != jobs or any(len(row) % 2 for row in rows):
        return False
    used = {_whole(token) for token in tokens[::2]}
    return 0 in used and used <= set(range(machines))


def _rows(tokens: list[_Token]) -> list[list[_Token]]:
    rows: dict[int, list[_Token]] = {}
    for token in tokens:
        rows.setdefault(token.line, []).append(token)
    return list(rows.values())


def _job_shop(numbers: _Numbers, jobs: int, machines: int) -> list[_Route]:
    lengths = [len(row) for row in _rows(numbers.tokens)]
    # A short last line after full ones is a cut-off file, not a short job.
    is_cut = len(lengths) > 1 and set(lengths[:-1]) == {2 * machines} and lengths[-1] < 2 * machines
    if len(lengths) != jobs or is_cut or any(length % 2 for length in lengths):
        lengths = [2 * machines] * jobs
    routes = [
        [[numbers.pair(f"job {job} of {jobs}")] for _ in range(length // 2)]
        for job, length in enumerate(lengths, start=1)
    ]
    if rest := numbers.rest():
        raise _LayoutError(rest[0].line, f"{len(rest)} numbers follow the last job; check the first line")
    return routes


def _flexible(numbers: _Numbers, jobs: int, machines: int, layout: str) -> _Body:
    routes = [list(_flexible_route(numbers, f"job {job} of {jobs}")) for job in range(1, jobs + 1)]
    rest, side = numbers.rest(), machines + 1
    if layout == "flexible" and len(rest) == side**2:
        return routes, []
    if (rest or layout == "travel") and len(rest) != side**2:
        message = f"{len(rest)} numbers follow the last job, where a travel matrix has {side} by {side}"
        line = rest[0].line if rest else numbers.last_line
        raise _LayoutError(line, f"{message}; check the first line, and that the file is not cut off")
    return routes, rest


def _flexible_route(numbers: _Numbers, job: str) -> Iterator[list[tuple[_Token, _Token]]]:
    operations = numbers.count(f"the number of operations of {job}")
    numbers.operations += operations
    if numbers.operations > MAX_OPERATIONS:
        raise _LayoutError(numbers.tokens[numbers.at - 1].line, past_limit("operations", MAX_OPERATIONS))
    for _ in range(operations):
        yield [numbers.pair(job) for _ in range(numbers.count(f"a number of options of {job}"))]


def _machine_namer(routes: list[_Route], machines: int, faults: FaultList) -> Callable[[_Token], str]:
    used = {token.text: _whole(token) for route in routes for pairs in route for token, _ in pairs}
    first = 0 if 0 in used.values() else 1

    def name(token: _Token) -> str:
        number = used[token.text]
        if number is None or number - first >= machines:
            message = f"no machine {shown(token.text)}: the machines are {first} to {first + machines - 1}"
            faults.add(f"line {token.line}", message)
            return "M1"
        return f"M{number - first + 1}"

    return name


def _document(routes: list[_Route], matrix: list[_Token], machines: int, source: str) -> Document:
    faults = FaultList(source)
    machine_name = _machine_namer(routes, machines, faults)
    names = [f"M{number}" for number in range(1, machines + 1)]
    lines: dict[KeyPath, int] = {}
    jobs: dict[str, Any] = {}
    for number, route in enumerate(routes, start=1):
        operations: list[dict[str, Any]] = []
        for at, pairs in enumerate(route):
            lines["jobs", f"J{number}", "operations", at] = pairs[0][1].line
            options = [(machine_name(machine), time.text) for machine, time in pairs]
            if len(times := dict(options)) == len(options):
                operations.append({"times": times})
            else:
                operations.append({"options": [{"machine": name, "time": time} for name, time in options]})
        jobs[f"J{number}"] = {"operations": operations}
    data: dict[str, Any] = {"machines": names, "jobs": jobs}
    if matrix:
        places, cells = [STATION, *names], iter(matrix)
        travel: dict[str, dict[str, str]] = {origin: {} for origin in places}
        for origin in places:
            for destination in places:
                travel[origin][destination], lines["transport", "travel", origin, destination] = next(cells)
        data["transport"] = {"vehicles": VEHICLES, "return_to_station": False, "travel": travel}
    return Document(data, lambda path: f"line {lines[path[:4]]}" if path[:4] in lines else "", faults.faults)
