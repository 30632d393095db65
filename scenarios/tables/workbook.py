"""The sheets of an XLSX workbook, as grids."""

import zipfile
import zlib
from collections.abc import Iterator

from scenarios.messages import listed, quoted
from scenarios.tables.grid import Grid, Row
from scenarios.tables.package import checked_package
from scheduler.model import InputError

ZIP_MARK = b"PK\x03\x04"
OLD_WORKBOOK_MARK = b"\xd0\xcf\x11\xe0"
_DAMAGED = "this is not a readable XLSX workbook; open it in a spreadsheet and save it as XLSX or CSV"


def _chosen(names: list[str], sheet: str) -> str:
    for name in names:
        if name.strip().casefold() == sheet.strip().casefold():
            return name
    if sheet in map(str, range(1, len(names) + 1)):
        return names[int(sheet) - 1]
    raise InputError(f"there is no sheet {quoted(sheet)}; the sheets are {listed(names)}")


def _sheets(data: bytes, sheet: str | None) -> Iterator[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(checked_package(data))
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
