"""The command line: it parses, calls the public API and prints.

Commands import the API only when they run, so that `--help` loads nothing heavy.
"""

import io
import sys
from typing import TextIO

from touflow.cli import stopwatch  # noqa: F401 (it starts when it is imported)
from touflow.cli.interpreter import tune_interpreter

BAD_INPUT = 2
OWN_FAULT = 3
INTERRUPTED = 130


def main(arguments: list[str] | None = None) -> None:
    """Runs a command and exits with its status."""
    tune_interpreter()
    from touflow.cli.app import app

    sys.stdout, sys.stderr = _tolerant(sys.stdout), _tolerant(sys.stderr)
    try:
        app(arguments, prog_name="touflow")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as error:
        sys.exit(_explained(error))


def _tolerant(stream: TextIO | None) -> TextIO:
    """A closed stream swallows what it is sent, and a letter that an encoding lacks is spelt out."""
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")
    return io.StringIO() if stream is None else stream


def _explained(error: Exception) -> int:
    """Prints an expected error's one message and gives the exit status. Any other error is a bug."""
    from scheduler.model import InputError
    from touflow.cli.terminal import fail
    from touflow.errors import VerificationError

    if not isinstance(error, InputError | VerificationError | OSError | MemoryError):
        raise error
    fail(
        "out of memory; use a smaller scenario or free some" if isinstance(error, MemoryError) else str(error)
    )
    return OWN_FAULT if isinstance(error, VerificationError) else BAD_INPUT
