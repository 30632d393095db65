"""Bytes to text, for every file that is read."""

import codecs
from typing import NamedTuple

from scenarios.messages import quoted
from scheduler.model import InputError

# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Most common first: a few accents fit many code pages equally well.
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp850", "mac_roman", "cp1253", "cp1254", "cp932", "gb18030"]
_SAMPLE_BYTES = 20_000
_CLEARLY_MESSIER = 0.1


class Decoded(NamedTuple):
    """`guess` names the code page where the file did not say and was not UTF-8."""

    text: str
    guess: str | None = None


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _likeliest_code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in data.split(b"\n") if not line.isascii())[:_SAMPLE_BYTES]
    mess = {
        page: match.chaos
        for page in _CODE_PAGES
        for match in from_bytes(sample, cp_isolation=[page], threshold=10, preemptive_behaviour=False)
    }
    if not mess:
        raise InputError("the text's encoding is unknown; save the file as UTF-8")
    return next(page for page in mess if mess[page] <= min(mess.values()) + _CLEARLY_MESSIER)


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """A byte-order mark wins, then valid UTF-8, then `encoding`, then the likeliest code page."""
    marked = _marked_encoding(data)
    if not marked and b"\0" in data:
        raise InputError("this is not a text file; save it as CSV, XLSX, TOML or JSON")
    known = marked or ("utf-8" if _is_utf8(data) else encoding)
    chosen = known or _likeliest_code_page(data)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f'unknown encoding {quoted(chosen)}; use a name such as "cp1252"') from None
    except ValueError:
        raise InputError(f"the text is not valid {chosen}; save the file as UTF-8") from None
    # Joined files carry marks in the middle, and old DOS programs end a file with Ctrl-Z.
    return Decoded(text.replace("\ufeff", "").rstrip("\x1a"), None if known else chosen)
