"""Progress on standard error: a bar in a terminal, and now and then a line in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from latcode.cli.common import say

SECONDS_BETWEEN_LINES = 5.0

# Takes a description, and the share that is done if that is known.
Update = Callable[[str, float | None], None]


@contextmanager
def progress_display(title: str, resumes: bool = True) -> Iterator[Update]:
    try:
        with _display(title) as update:
            yield update
    except KeyboardInterrupt:
        say("Interrupted; the same command continues from here." if resumes else "Interrupted.")
        raise


@contextmanager
def _display(title: str) -> Iterator[Update]:
    if not sys.stderr.isatty():
        yield _Lines()
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = [BarColumn(16), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)]
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        task = bar.add_task(title, total=None)
        yield lambda text, done: bar.update(
            task, description=text, completed=done, total=None if done is None else 1
        )


class _Lines:
    def __init__(self) -> None:
        self.last = time.monotonic()

    def __call__(self, text: str, done: float | None) -> None:
        if time.monotonic() - self.last >= SECONDS_BETWEEN_LINES:
            self.last = time.monotonic()
            say(text)
