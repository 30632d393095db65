"""Settings of the whole process, which a command may change and a library may not."""

import atexit
import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager


def tune_interpreter() -> None:
    # Libraries and large plans are millions of long-lived objects. The collector would scan them again and
    # again, and once more on the way out.
    gc.set_threshold(200_000, 200, 100)
    atexit.register(gc.freeze)
    # Nothing multiplies large matrices, and numpy's idle threads would spin while the rest loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@contextmanager
def without_collector() -> Iterator[None]:
    """For work that keeps nearly all that it makes, so that looking for garbage would find none."""
    gc.disable()
    try:
        yield
    finally:
        # This moves it all to the oldest generation, or the next collection would scan it after all.
        gc.freeze()
        gc.unfreeze()
        gc.enable()
