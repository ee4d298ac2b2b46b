"""Progress of long work, as log lines."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from wmap._notes import log


@contextmanager
def progress(label: str, total: int) -> Iterator[Callable[[], None]]:
    done, last = 0, time.monotonic()

    def advance() -> None:
        nonlocal done, last
        done += 1
        if time.monotonic() - last > 5:
            last = time.monotonic()
            log.info("%s: %d of %d", label, done, total)

    yield advance
