"""Reading and writing whole files: with limits, atomically, and with errors that name the file."""

import json
import os
import re
import secrets
import shutil
import stat
import tomllib
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from datetime import date, time
from pathlib import Path
from typing import Any

import tomli_w

from scenarios.encoding import WESTERN, decode
from scenarios.limits import MAX_CONTAINERS, MAX_DOCUMENT_BYTES, MAX_FILE_BYTES, MAX_NESTING, MEGABYTE
from scenarios.messages import located, nearest, quoted
from scheduler.model import InputError

FilePath = str | os.PathLike[str]

_TOO_DEEP = f"it is nested deeper than the limit of {MAX_NESTING} levels; check its brackets"
# The TOML parser's time and memory are quadratic in the parts of a dotted key.
_LONG_DOTTED_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{4 * MAX_NESTING}}}"""
)


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()


def read_bytes(path: FilePath, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({_reason(error)}); check the path") from None
    if len(data) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit // MEGABYTE} MB; split it")
    if not data.strip():
        raise InputError(f"{path}: the file is empty; check that it was saved")
    return data


def _is_stream(path: Path) -> bool:
    """Whether this is a device or a pipe, which is written to and must never be replaced."""
    return path.exists() and not (path.is_file() or path.is_dir())


def _scratch_beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.tmp")


def _unwritable(path: FilePath, reason: str) -> InputError:
    return InputError(f"{path}: cannot be written ({reason}); choose another place or make room")


def _target(path: FilePath) -> Path:
    """The file that a write replaces, links followed."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise _unwritable(path, "it is a folder")
    if not target.parent.is_dir():
        raise _unwritable(path, "its folder does not exist")
    if target.exists() and not os.access(target, os.W_OK):
        raise _unwritable(path, "it is read-only")
    return target


def _write_synced(path: Path, data: bytes) -> None:
    with path.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _write(path: FilePath, data: bytes, *, keep: bool) -> None:
    """Writes a scratch file beside the target and, to `keep` it, moves it into place."""
    scratch = None
    try:
        if _is_stream(Path(path)):
            Path(path).write_bytes(data if keep else b"")
            return
        target = _target(path)
        scratch = _scratch_beside(target)
        _write_synced(scratch, data)
        if keep:
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise _unwritable(path, _reason(error)) from None
    finally:
        if scratch is not None:
            with suppress(OSError):
                scratch.unlink()


def atomic_write(path: FilePath, data: bytes | str) -> None:
    """Leaves either the whole new file or the old one untouched. Text is written as UTF-8."""
    _write(path, data.encode(errors="replace") if isinstance(data, str) else data, keep=True)


def check_writable(path: FilePath) -> None:
    """Tries a small write beside `path`, so that a long solve is not lost to a bad path or a full disk."""
    with suppress(OSError, ValueError):
        # Opening and closing a pipe would end its reader's input.
        if stat.S_ISFIFO(Path(path).stat().st_mode):
            return
    _write(path, bytes(16 * 1024), keep=False)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {quoted(key)} is given twice; keep one")
    return mapping


def _check_nesting(document: object) -> None:
    level = [document]
    for _ in range(MAX_NESTING):
        level = [
            child
            for item in level
            for child in (item.values() if isinstance(item, dict) else item if isinstance(item, list) else ())
            if isinstance(child, dict | list)
        ]
    if level:
        raise InputError(_TOO_DEEP)


def _parse(text: str, suffix: str) -> Any:
    is_json = suffix == ".json" or (suffix != ".toml" and text.lstrip().startswith("{"))
    if text.count("[") + text.count("{") > MAX_CONTAINERS:
        raise InputError(f"it holds more than the limit of {MAX_CONTAINERS:,} lists and tables; split it")
    if not is_json and _LONG_DOTTED_KEY.search(text):
        raise InputError(_TOO_DEEP)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats) if is_json else tomllib.loads(text)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"not valid {'JSON' if is_json else 'TOML'}: {error}; mend it there") from None


def read_data(path: FilePath) -> Any:
    """Whatever a TOML or JSON file holds."""
    data = read_bytes(path, MAX_DOCUMENT_BYTES)
    with located(str(path)):
        text, guess = decode(data)
        if guess not in (None, WESTERN):
            raise InputError("the text is not UTF-8; save the file as UTF-8")
        parsed = _parse(text, Path(path).suffix.lower())
        _check_nesting(parsed)
    return parsed


def read_document(path: FilePath) -> dict[str, Any]:
    """The keys and values of a TOML or JSON file."""
    document = read_data(path)
    if not isinstance(document, dict):
        raise InputError(f"{path}: the file must hold one object with keys, in braces")
    return document


def _iso_text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    raise TypeError(f"a {type(value).__name__} has no form in JSON")


def write_document(document: Mapping[str, Any], path: FilePath) -> None:
    """Writes JSON or TOML, as the name's ending says."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".json", ".toml"):
        raise InputError(f"{path}: the name must end in .toml or .json")
    try:
        text = (
            tomli_w.dumps(document) if suffix == ".toml" else json.dumps(document, default=_iso_text) + "\n"
        )
    except TypeError as error:
        raise InputError(f"{path}: cannot be written ({error}); use plain numbers, text and lists") from None
    atomic_write(path, text)


def check_keys(given: Iterable[object], known: Collection[str]) -> None:
    """Refuses an unknown key, and suggests the nearest known one."""
    for key in given:
        if key not in known:
            guess = nearest(str(key), known)
            remedy = f"did you mean {guess!r}?" if guess else f"the keys here are {', '.join(known)}"
            raise InputError(f"unknown key {quoted(key)}; {remedy}")
