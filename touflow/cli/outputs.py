"""Output files: checked before the work starts, and rescued if they still cannot be written after it."""

import os
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from scenarios import check_table_path
from scenarios.files import check_writable
from scheduler.model import InputError
from touflow.cli.terminal import note
from touflow.results.folders import make_folder
from touflow.results.tradeoff import PLAN_FILE

Check = Callable[[Path], None]
Writer = Callable[[Path], None]


def _ending_in(*suffixes: str) -> Check:
    def check(path: Path) -> None:
        if path.suffix.lower() not in suffixes:
            raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
        check_writable(path)

    return check


def _check_plot(path: Path) -> None:
    from touflow.plots import check_figure_path

    check_figure_path(path)


def _check_plans_folder(folder: Path) -> None:
    make_folder(folder)
    check_writable(folder / PLAN_FILE.format(1))


_CHECKS: dict[str, Check] = {
    "plan": check_table_path,
    "events": check_table_path,
    "plans": _check_plans_folder,
    "report": _ending_in(".html", ".htm"),
    "plot": _check_plot,
    "model": _ending_in(".lp", ".mps"),
}


def _is_same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def refuse_overwriting(inputs: Iterable[Path | None], outputs: Iterable[Path | None]) -> None:
    sources = [path for path in inputs if path is not None]
    for output in outputs:
        if output is not None and any(_is_same_file(output, source) for source in sources):
            raise InputError(f"{output}: this is one of the inputs, and would be lost; choose another name")


class Outputs:
    """The files that a command was asked for, by kind: plan, plans, events, report, plot or model."""

    def __init__(self, inputs: Iterable[Path | None], **paths: Path | None) -> None:
        self._paths = {kind: path for kind, path in paths.items() if path is not None}
        self.saved: dict[str, Path] = {}
        self._failures: list[str] = []
        self.lost: set[str] = set()
        refuse_overwriting(inputs, self._paths.values())
        for kind, path in self._paths.items():
            _CHECKS[kind](path)

    def write(self, **writers: Writer) -> None:
        """Writes those that were asked for. One that fails does not stop the others."""
        for kind, writer in writers.items():
            if (path := self._paths.get(kind)) is None:
                continue
            try:
                writer(path)
                self.saved[kind] = path
            except InputError as error:
                self._failures.append(f"{error}.{self._rescue(kind, writer, path)}")

    def _rescue(self, kind: str, writer: Writer, path: Path) -> str:
        with suppress(OSError, InputError):
            spare = Path(tempfile.mkdtemp(prefix="touflow-"), path.name)
            writer(spare)
            return f" Any old file is untouched, and the new one is saved as {spare}"
        self.lost.add(kind)
        return " Any old file is untouched"

    def close(self) -> None:
        """Says what was written, and raises one error for all that was not."""
        for kind, path in self.saved.items():
            note(f"Wrote the {kind} to {path}")
        if self._failures:
            raise InputError("; ".join(self._failures))
