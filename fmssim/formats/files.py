"""Bytes in and out: bounded reading, text encodings, and writing that never leaves half a file."""

import codecs
import contextlib
import os
import re
import secrets
from pathlib import Path

from fmssim.formats.faults import warn
from fmssim.formats.limits import MAX_FILE_BYTES
from fmssim.model.errors import Fault, InputError

FilePath = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NAME_THE_ENCODING = "save it as UTF-8, or name its code page with --encoding, such as cp1250 or cp932"
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]")
# Western text has a few accented letters in a row at most, and no signs in the middle of a word.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[a-z][\xa3\xa5\xb3\xb9\xbf][a-z]")


def read_bytes(path: FilePath, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with Path(path).open("rb") as file:
            # Pipes and devices report no size, so the read is bounded too.
            too_large = os.fstat(file.fileno()).st_size > limit
            content = b"" if too_large else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", str(path)) from None
    if too_large or len(content) > limit:
        raise InputError(f"the file is larger than the limit of {limit // 10**6} MB", str(path))
    return content


def decode(content: bytes, source: str, encoding: str | None = None) -> str:
    """The text with plain line ends. A byte-order mark decides the encoding, then `encoding`."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_utf16(content)
    try:
        text = content.decode(chosen or "utf-8")
    except UnicodeDecodeError as error:
        if chosen or _UTF8_LETTER.search(content):
            raise _encoding_error(content, error.start, f"not valid {chosen or 'UTF-8'}", source) from None
        text = _decode_western(content, source)
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {chosen!r}; try cp1252, cp1250 or utf-8", source) from None
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError([Fault(f"line {line}", "a zero byte: the file is damaged, or is not text")], source)
    return text


def _unmarked_utf16(content: bytes) -> str | None:
    head = content[:200]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) // 4 or min(even, odd) > len(head) // 20:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _decode_western(content: bytes, source: str) -> str:
    if foreign := _NOT_WESTERN.search(content):
        raise _encoding_error(content, foreign.start(), "neither UTF-8 nor Western European text", source)
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError as error:
        raise _encoding_error(content, error.start, "neither UTF-8 nor Windows-1252", source) from None
    warn(f"not UTF-8, so read as Windows-1252; if names look wrong, {_NAME_THE_ENCODING}", source)
    return text


def _encoding_error(content: bytes, offset: int, what: str, source: str) -> InputError:
    line = content.count(b"\n", 0, offset) + 1
    return InputError([Fault(f"line {line}", f"{what}; {_NAME_THE_ENCODING}")], source)


def check_replaceable(path: FilePath) -> None:
    """Renaming a file to itself changes nothing, and fails on Windows while a program has it open."""
    if (target := Path(os.path.realpath(path))).is_file():
        with contextlib.suppress(OSError):  # any other trouble shows when it is written
            move_into_place(target, target, str(path))


def move_into_place(new: Path, old: Path, source: str) -> None:
    try:
        new.replace(old)
    except PermissionError:
        raise InputError("cannot be replaced; close it in the program that has it open", source) from None


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Replace the file in one step, making its folder if need be. Text is written as UTF-8."""
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        if target.exists() and not target.is_file():
            raise OSError("something other than a file has that name")
        target.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("xb") as file:
            file.write(content.encode(errors="replace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            temporary.chmod(target.stat().st_mode)
        move_into_place(temporary, target, str(path))
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", str(path)) from None
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
