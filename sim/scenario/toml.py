"""Reading a TOML document, and changing its keys as ``--set`` does."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sim.errors import InputError
from sim.formats.text import read_text

DEEPEST = 32
LARGEST_FILE_BYTES = 16 * 2**20
# tomllib's time and memory grow with the square of a dotted key's length.
_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_LONG_KEY = re.compile(rf"(?:^|[\[{{,])(?:{_PART}\.){{{4 * DEEPEST}}}", re.MULTILINE)


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, max_bytes=LARGEST_FILE_BYTES)
    try:
        document = None if _LONG_KEY.search(text) else tomllib.loads(text)
    except RecursionError:
        document = None
    except ValueError as error:
        cause = "a number has thousands of digits" if "int_max_str_digits" in str(error) else str(error)
        raise InputError(f"{path}: this is not valid TOML: {cause}.{_advice(text, cause)}") from None
    if document is None or _too_deep(document, DEEPEST):
        raise InputError(f"{path}: tables and lists are nested more than {DEEPEST} deep. Flatten them.")
    return document


def _advice(text: str, error: str) -> str:
    number = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(number[1]) - 1].strip()[:120] if number else ""
    if re.search("[“”‘’]", line):
        return f' Use straight quotes (") in: {line}'
    if "\xa0" in line:
        return f" Replace the no-break space with a plain one in: {line}"
    if line.startswith("```"):
        return " Remove the ``` lines."
    if "\\" in line:
        return f" Write a path with / or in single quotes in: {line}"
    return f' Text and quantities need quotes, like "10 min", in: {line}' if "=" in line and '"' not in line else ""


def _too_deep(value: Any, allowed: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    children = value.values() if isinstance(value, dict) else value
    return allowed == 0 or any(_too_deep(child, allowed - 1) for child in children)


def parse_setting(text: str) -> tuple[str, Any]:
    """``KEY=VALUE``, where the value is TOML if it can be, and otherwise text."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {text}: write it as KEY=VALUE, like --set links.loss=0.2.")
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        return key.strip(), value.strip()


def override(document: dict[str, Any], changes: Mapping[str, Any]) -> None:
    """Set dotted keys. In a list, a part picks an entry by number or name; any other part applies to every entry."""
    for key, value in changes.items():
        try:
            _set(document, re.sub(r"\[(\d+)\]", r".\1", key).split(".")[:DEEPEST], value)
        except LookupError as error:
            raise InputError(f"--set {key}: {error.args[0]}.") from None


def _set(holder: Any, parts: list[str], value: Any) -> None:
    part, rest = parts[0], parts[1:]
    key: int | str = part
    if isinstance(holder, list):
        names = [entry.get("name") if isinstance(entry, dict) else None for entry in holder]
        if part in names:
            key = names.index(part)
        elif part.isdecimal() and int(part) < len(holder):
            key = int(part)
        elif part.isdecimal() or not holder:
            raise LookupError(f"there is no entry {part}. The list has {len(holder)}, counted from 0")
        else:
            for entry in holder:
                _set(entry, rest if part == "*" and rest else parts, value)
            return
    elif not isinstance(holder, dict):
        raise LookupError(f"{holder!r} is a single value, with no key {part}. Set the whole value")
    if rest:
        _set(holder.setdefault(key, {}) if isinstance(holder, dict) else holder[key], rest, value)
    else:
        holder[key] = _copied(value)


def _copied(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _copied(item) for key, item in value.items()}
    return [_copied(item) for item in value] if isinstance(value, list | tuple) else value
