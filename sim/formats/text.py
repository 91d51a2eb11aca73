"""The one place where a user's file becomes text."""

import codecs
import contextlib
import gzip
import io
import os
import re
import stat
import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path

from sim.errors import InputError

MAX_FILE_BYTES = 256 * 2**20
UNKNOWN_LETTER = "\ufffd"
UNKNOWN_CODE_PAGE = "letters in an unknown code page. Save the file as UTF-8."

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ARCHIVES = {b"PK\x03\x04": "zip", b"\x1f\x9d": "Unix compress (.Z)", b"BZh91AY": "bzip2", b"\xfd7zXZ": "xz"}
_TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{3,}|[‚ƒ†‡ˆ‰‹ŽŸ£¥¤¦¨¬¯¸¹]")
_COMMENT_MARK = re.compile(r"(?:^|\s)#|^<?COMMENT|^%?/\*|<!--")
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.-]+)")


def read_text(path: str | Path, max_bytes: int = MAX_FILE_BYTES, *, mark_unknown: bool = False) -> str:
    """A file's text with "\\n" line ends and composed accents, whatever its encoding. Gzip is unpacked.

    Letters of an unknown code page are refused outside comments. With ``mark_unknown`` they become UNKNOWN_LETTER,
    for a reader that uses little of a file's text and checks that part itself.
    """
    content = _read_bytes(Path(path), max_bytes)
    for mark, name in _ARCHIVES.items():
        if content.startswith(mark):
            raise InputError(f"{path}: this is a {name} archive. Unpack it, and name the file inside.")
    try:
        text = _decode(content)
    except UnicodeError:
        raise InputError(f"{path}: the text is cut short or in an unknown encoding. Save it as UTF-8.") from None
    if "\0" in (text := text.rstrip("\0\x1a")):
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}, line {line}: a NUL byte, so the file is binary or damaged. Give it as plain text.")
    text = _TERMINAL_COLOUR.sub("", text)
    text = re.sub(r"\r+\n?", "\n", text) if "\r" in text else text
    if not mark_unknown and UNKNOWN_LETTER in text:
        _check_letters(path, text)
    return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\ufeff", ""))


def _read_bytes(path: Path, max_bytes: int) -> bytes:
    too_large = InputError(
        f"{path}: the file is over the limit of {max_bytes / 2**20:g} MiB. Keep only what is needed."
    )
    try:
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: this is a folder. Name a file in it.")
        if status.st_size > max_bytes:
            raise too_large
        with open(path, "rb") as file:
            content = file.read() if status.st_size else file.read(max_bytes + 1)  # a pipe has no size
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the spelling and the folder.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot read the file ({cause}). Check the path and its permissions.") from None
    if content.startswith(b"\x1f\x8b"):
        content = _gunzip(path, content, max_bytes + 1)
    if len(content) > max_bytes:
        raise too_large
    return content


def _gunzip(path: Path, content: bytes, most_bytes: int) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            return file.read(most_bytes)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{path}: the gzip file is truncated or damaged. Fetch it again.") from None


def _decode(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding)
    start = content[:400]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(start) / 4:
            return content.decode(encoding)
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return _decode_legacy(content)


def _decode_legacy(content: bytes) -> str:
    """The code page that XML declares, or else Windows-1252 as far as the result looks Western.

    A few letters cannot tell the other code pages apart, so they are marked and not guessed.
    """
    if declared := _DECLARED.match(content):
        with contextlib.suppress(LookupError, UnicodeError):
            return content.decode(declared[1].decode())
    mostly = content.decode("utf-8", errors="replace")
    if (stray := mostly.count(UNKNOWN_LETTER)) < len(mostly) - len(mostly.encode("ascii", errors="ignore")) - stray:
        return mostly  # UTF-8 with a stray byte or two.
    return _NOT_WESTERN.sub(UNKNOWN_LETTER, content.decode("cp1252", errors="replace"))


def _check_letters(path: str | Path, text: str) -> None:
    for line_number, line in numbered_lines(text):
        if UNKNOWN_LETTER in line and not _COMMENT_MARK.search(line, 0, line.index(UNKNOWN_LETTER)):
            raise InputError(f"{path}, line {line_number}: {UNKNOWN_CODE_PAGE}")


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that hold something, stripped and numbered from 1, without a second copy of the file in memory."""
    line_number, position = 1, 0
    for found in re.finditer(r"\S.*", text):
        line_number += text.count("\n", position, found.start())
        position = found.end()
        yield line_number, found[0].rstrip()
