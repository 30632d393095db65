"""Choosing the column for a role by what its header says."""

from collections.abc import Sequence

from scenarios.messages import listed
from scenarios.tables.grid import Cell, cell_text
from scenarios.tables.table import Column, Table
from scenarios.values.words import split_remark, words
from scheduler.model import InputError

_JOB_WORDS = (
    "job jobs workorder productionorder wo auftrag auftrags fertigungsauftrag order ordre of orden ordine "
    "ordem commessa commande pedido tache trabajo lavoro opdracht zlecenie zakazka заказ task batch lot "
    "los charge"
)
_ID_WORDS = "id no nr number nummer num n numero code ref reference name"
_LAST_RESORTS = "part item sku product produkt artikel article teil bezeichnung nom nombre nome naam index"
# Best first: a table with both "Job" and "Name" is identified by "Job".
JOB_NAMES = [
    *(
        name
        for job in _JOB_WORDS.split()
        for id_word in ["", *_ID_WORDS.split()]
        for name in (job + id_word, id_word + job, f"{id_word}de{job}")
    ),
    "id",
    "name",
    *(thing + id_word for thing in _LAST_RESORTS.split() for id_word in ["", *_ID_WORDS.split()]),
    *_ID_WORDS.split(),
]


class Synonyms:
    """The names of one role, best first, without spaces. A remark in brackets is no part of a name."""

    def __init__(self, names: Sequence[str]) -> None:
        self.ranks = {name: rank for rank, name in reversed(list(enumerate(names)))}

    def rank(self, header: str) -> int | None:
        for text in (header, split_remark(header)[0]):
            if (name := "".join(words(text))) in self.ranks:
                return self.ranks[name]
        return None


JOB = Synonyms(JOB_NAMES)


def best_ranked(ranks: Sequence[int | None]) -> list[int]:
    """The positions that share the lowest rank."""
    best = min((rank for rank in ranks if rank is not None), default=None)
    return [position for position, rank in enumerate(ranks) if rank is not None and rank == best]


def only_column(table: Table, positions: Sequence[int], role: str) -> Column:
    """The one column for a role. Copies of one column do no harm."""
    columns = [Column(table, position) for position in positions]
    if any(column.cells != columns[0].cells for column in columns[1:]):
        headers = listed(column.header for column in columns)
        raise table.error(f"the columns {headers} could each hold {role}; rename all but one")
    return columns[0]


def parse_name(cell: Cell) -> str:
    if cell == "":
        raise InputError("the name is missing; fill it in, or delete the row")
    return cell_text(cell)
