"""The sheets of an XLSX workbook, as grids."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from itertools import pairwise

from scenarios.limits import MAX_UNPACKED_BYTES, MEGABYTE
from scenarios.messages import listed, quoted
from scenarios.tables.grid import Grid, Row, check_size
from scheduler.model import InputError

ZIP_MARK = b"PK\x03\x04"
OLD_WORKBOOK_MARK = b"\xd0\xcf\x11\xe0"
_DAMAGED = "this is not a readable XLSX workbook; open it in a spreadsheet and save it as XLSX or CSV"
_MAX_PARTS = 10_000
_MAX_TEXT_BYTES = 4 * MAX_UNPACKED_BYTES
# Cells that are only formatted end in "/>" and take no room.
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)?r\s*=\s*["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_ROW_NUMBER = re.compile(rb"""<(?:\w+:)?row\s(?:[^<>]*?\s)?r\s*=\s*["'](\d+)["'][^<>]*(?<!/)>""")
_CELL_END = re.compile(rb"</(?:\w+:)?c>")
_DECLARED_STRINGS = re.compile(rb"""uniqueCount\s*=\s*["'](\d+)""")
_STRING_EDGE = re.compile(rb"</?(?:\w+:)?si\b")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(letters.upper()[::-1][:4]))


def _check_extent(xml: bytes) -> None:
    """The parser allocates the whole rectangle, so one far cell in a tiny file could fill the memory."""
    check_size(0, 0, sum(1 for _ in _CELL_END.finditer(xml)))
    letters, rows = set(), {b"0", *_ROW_NUMBER.findall(xml)}
    for cell in _FILLED_CELL.finditer(xml):
        letters.add(cell[1])
        rows.add(cell[2])
    height, width = (
        max(int(row.lstrip(b"0")[:12] or 0) for row in rows),
        max(map(_column_number, letters), default=0),
    )
    check_size(height, width, height * width)


def _longest_shared_text(xml: bytes) -> int:
    check_size(0, 0, max((int(count[:12]) for count in _DECLARED_STRINGS.findall(xml)), default=0))
    edges = (edge.start() for edge in _STRING_EDGE.finditer(xml))
    return max((end - start for start, end in pairwise(edges)), default=0)


def _check_package(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        parts = package.infolist()
        if len(parts) > _MAX_PARTS or sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // MEGABYTE
            raise InputError(
                f"the workbook unpacks to more than the limit of {limit} MB; save the table alone"
            )
        if "xl/workbook.xml" not in package.namelist():
            raise InputError(_DAMAGED)
        longest_text = uses = 0
        for part in parts:
            with package.open(part) as file:
                xml = file.read(part.file_size + 1)
            if part.filename.lower().endswith("sharedstrings.xml"):
                longest_text = max(longest_text, _longest_shared_text(xml))
            else:
                _check_extent(xml)
                uses += xml.count(b'"s"') + xml.count(b"'s'")
    # A text is stored once, but copied for every cell that uses it.
    if longest_text * uses > _MAX_TEXT_BYTES:
        raise InputError("the workbook's text unpacks beyond the limit; save the table alone, as CSV")


def _chosen(names: list[str], sheet: str) -> str:
    for name in names:
        if name.strip().casefold() == sheet.strip().casefold():
            return name
    if sheet in map(str, range(1, len(names) + 1)):
        return names[int(sheet) - 1]
    raise InputError(f"there is no sheet {quoted(sheet)}; the sheets are {listed(names)}")


def _sheets(data: bytes, sheet: str | None) -> Iterator[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    _check_package(data)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    visible = [
        about.name
        for about in workbook.sheets_metadata
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible
    ]
    for name in visible if sheet is None else [_chosen(workbook.sheet_names, sheet)]:
        rows: dict[int, Row] = {
            number: [cell.strip() if isinstance(cell, str) else cell for cell in cells]
            for number, cells in enumerate(
                workbook.get_sheet_by_name(name).to_python(skip_empty_area=False), 1
            )
            if any(cell.strip() if isinstance(cell, str) else True for cell in cells)
        }
        yield Grid(list(rows.values()), list(rows), None, name)


def workbook_grids(data: bytes, sheet: str | None) -> Iterator[Grid]:
    """The sheet of that name or number, or else every visible sheet."""
    from python_calamine import CalamineError

    try:
        yield from _sheets(data, sheet)
    except InputError:
        raise
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        OSError,
        ValueError,
        RuntimeError,
        OverflowError,
    ):
        raise InputError(_DAMAGED) from None
    except BaseException as error:
        # The parser's panics are not Exceptions, and their class cannot be imported.
        if type(error).__name__ == "PanicException":
            raise InputError(_DAMAGED) from None
        raise
