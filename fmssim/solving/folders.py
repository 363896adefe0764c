"""Where output goes, and the checks that come before any work is done."""

import re
import tempfile
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from fmssim.model.errors import InputError

REPORT_FILE = "report.html"
RESULT_FILE = "result.json"
SCHEDULE_FILE = "schedule.csv"
WORKBOOK_FILE = "schedule.xlsx"
OUTPUT_FILES = (REPORT_FILE, RESULT_FILE, SCHEDULE_FILE, WORKBOOK_FILE)  # all that a run may write
RESULTS_FILE = "results.csv"
STUDY_FILES = (RESULTS_FILE, REPORT_FILE)

_LONGEST_NAME = 60  # characters of up to 4 bytes, where file systems allow 255 bytes
_UNSAFE = re.compile(r"[^\w .,+()-]+")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\..*)?", re.IGNORECASE)


def default_folder(name: str) -> Path:
    """`reports/<name>`: one folder right inside `reports`, on any system and whatever the name holds."""
    safe = _UNSAFE.sub("-", name)[:_LONGEST_NAME].strip(" .-") or "scenario"
    return Path("reports", f"_{safe}" if _WINDOWS_DEVICE.fullmatch(safe) else safe)


def replanning_folder(name: str) -> Path:
    """The first of `reports/<name>/replan-1`, `replan-2`, ... that holds no result."""
    folders = (default_folder(name) / f"replan-{number}" for number in count(1))
    return next(folder for folder in folders if not (folder / RESULT_FILE).exists())


def is_among(file: Path, others: Iterable[Path]) -> bool:
    """Whether `file` is one of the others, under whatever name."""
    return file.exists() and any(other.exists() and file.samefile(other) for other in others)


def prepare_folder(folder: Path, inputs: Iterable[Path] = (), names: Iterable[str] = OUTPUT_FILES) -> None:
    """Make the folder, and be sure that these files can be written there without harm to an input."""
    protected = list(inputs)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot write into this folder ({reason}); choose another", str(folder)) from None
    for file in (folder / name for name in names):
        if is_among(file, protected):
            raise InputError("the output would overwrite this input; choose another output folder", str(file))
        if file.is_dir():
            raise InputError("a folder is in the way of this output; move it", str(file))


def check_closed(folder: Path, names: Iterable[str] = OUTPUT_FILES) -> None:
    """Before long work, be sure that no other program keeps its outputs from being replaced."""
    from fmssim.formats.files import check_replaceable

    for name in names:
        check_replaceable(folder / name)
