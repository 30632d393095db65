"""Which rows and which column of a series are wanted, and the unit of its values."""

import re
from functools import cache
from collections.abc import Callable, Collection, Mapping

from scenarios.messages import listed, quoted
from scenarios.series.quantities import Quantity
from scenarios.series.sources import Source
from scenarios.tables.grid import Cell, cell_text
from scenarios.tables.table import Column, Table, is_blank
from scenarios.values.numbers import is_number, parse_number
from scenarios.values.units import Unit, currency_named
from scenarios.values.words import folded, squeezed, vocabulary, words

_MONEY = re.compile(r"[€£$]|\b[A-Z]{3}\b")
_UNIT_HEADERS = vocabulary("unit units einheit unite uom")
_CURRENCY_HEADERS = vocabulary("currency wahrung devise valuta")


def _bare(cell: Cell) -> Cell:
    """A cell without the currency that a spreadsheet's format put beside the number."""
    if not isinstance(cell, str) or not _MONEY.search(cell):
        return cell
    return _MONEY.sub(lambda sign: "" if currency_named(sign[0]) else sign[0], cell).strip()


def _is_missing(cell: Cell) -> bool:
    return is_blank(cell) or cell != cell or (isinstance(cell, str) and cell.lower() == "nan")


def read_values(column: Column) -> list[float | None]:
    """None where a value is missing."""
    decimal = column.table.decimal([column])
    return column.read(cache(lambda cell: None if _is_missing(cell) else parse_number(_bare(cell), decimal)))


def named_column(table: Table, name: str) -> Column:
    """The column with that header, or with a header that starts so, or else that holds it."""
    wanted = squeezed(name)
    tests: list[Callable[[str], bool]] = [
        lambda header: folded(header) == folded(name.strip()),
        lambda header: folded(re.split(r" ?[\[(]", header)[0]) == folded(name.strip()),
        lambda header: squeezed(header) == wanted,
        lambda header: squeezed(header).startswith(wanted),
        lambda header: wanted in squeezed(header),
    ]
    for test in tests if wanted else tests[:1]:
        matches = [column for column in table.columns() if test(column.header)]
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise table.error(
                f"{quoted(name)} fits the columns {listed(c.header for c in matches)}; give more of the header"
            )
    raise table.lacks(quoted(name), "use one of these")


def rows_where(table: Table, wanted: Mapping[str, str]) -> Table:
    for name, value in wanted.items():
        column = named_column(table, name)
        texts = [cell_text(cell) for cell in column.cells]
        table = table.keeping(text.casefold() == value.casefold() for text in texts)
        if not table.rows:
            raise table.error(
                f"no row has {quoted(value)} in {quoted(column.header)}; use one of {listed(dict.fromkeys(texts))}"
            )
    return table


def _has_numbers(column: Column) -> bool:
    return any(is_number(_bare(cell)) for cell in column.sample() or set(column.cells))


def value_column(table: Table, times: Collection[int], quantity: Quantity, source: Source) -> Column:
    """The one column that can be meant, among those that do not hold times."""
    others = [column for column in table.columns() if column.index not in times]
    numeric = [column for column in others if _has_numbers(column)]

    def says_so(column: Column) -> bool:
        return bool(
            quantity.unit_in(column.header) or quantity.header_words.intersection(words(column.header))
        )

    from_source = [c for c in others if source.column and re.search(source.column, c.header, re.IGNORECASE)]
    named = [column for column in others if says_so(column)]
    candidates = (
        from_source
        or [column for column in named if column in numeric]
        or [c for c in named if not c.sample()][:1]
        or numeric
    )
    if not candidates:
        raise table.lacks(f"the {quantity.name}", "add one with a number in each row")
    if len(candidates) > 1:
        headers = [column.header for column in candidates]
        remedy = table.settings.remedy("column", [re.split(r" ?\[", headers[0])[0]])
        raise table.error(
            f"several columns could hold the {quantity.name}: {listed(headers)}; to choose one, {remedy}"
        )
    return candidates[0]


def _stated_beside(column: Column, headers: frozenset[str]) -> str:
    """The one text in a column such as "Currency", over the rows that have a value."""
    table = column.table
    for other in table.columns():
        if squeezed(other.header) in headers:
            pairs = zip(other.cells, column.cells, strict=True)
            texts = sorted(
                {cell_text(cell) for cell, value in pairs if not is_blank(cell) and not is_blank(value)}
            )
            if len(texts) > 1:
                remedy = f'keep one with the setting where = {{ "{other.header}" = "{texts[0][:20]}" }}'
                raise table.error(f"the column {quoted(other.header)} mixes {listed(texts)}; {remedy}")
            return "".join(texts)
    return ""


def stated_unit(column: Column, quantity: Quantity, source: Source) -> Unit | None:
    """The unit that the header gives or, failing that, a unit column, the source or the titles."""
    for text in (column.header, _stated_beside(column, _UNIT_HEADERS), source.unit or ""):
        if unit := quantity.unit_in(text):
            break
    else:
        in_titles = {unit for line in column.table.titles.splitlines() if (unit := quantity.unit_in(line))}
        unit = in_titles.pop() if len(in_titles) == 1 else None
    currency = currency_named(_stated_beside(column, _CURRENCY_HEADERS))
    if unit and currency:
        name = (
            unit.name.replace(unit.currency, currency)
            if unit.currency
            else unit.name.replace("per ", f"{currency}/")
        )
        return unit._replace(name=name, currency=currency)
    return unit
