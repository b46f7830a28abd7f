"""Many searches at once. Each is a cell of a table, and a task of its own for the workers."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, TypeVar

from latcode.runtime.checkpoints import Checkpoint, checkpoint_file
from latcode.runtime.errors import InputError, LatcodeError
from latcode.runtime.files import Source
from latcode.runtime.notes import note
from latcode.runtime.workers import Workers
from latcode.search.discriminant.answering import answer_cell
from latcode.search.discriminant.optimum import Answer
from latcode.search.discriminant.spec import Spec

Result = TypeVar("Result")

# Takes the cells that are done, and their whole number.
Report = Callable[[int, int], None]

_ANSWER = "answer"


class TableSearch:
    """A finished cell is kept in a file of its own, until `discard` is called.

    So a table goes on where it stopped, also if its lists are changed.
    """

    def __init__(self, specs: Sequence[Spec], folder: Source | None) -> None:
        self.specs = specs
        if folder is not None and os.path.isfile(folder):
            raise InputError(f"several searches keep their progress in a folder, not in {folder}")
        self._folder = None if folder is None else os.path.join(folder, "")
        self._checkpoints = [self._checkpoint(spec) for spec in specs]

    def run(self, workers: Workers, report: Report) -> list[Answer]:
        answers = {k: c.parts[_ANSWER] for k, c in enumerate(self._checkpoints) if c.parts}
        if answers:
            note(f"Resuming with {len(answers)} of {len(self.specs)} searches done.")
        # The workers of a cluster may not see our folder.
        folder = None if self.specs[0].scheduler else self._folder
        tasks = {
            k: (_on_one_core(spec), folder) for k, spec in enumerate(self.specs) if k not in answers
        }
        for k, outcome in as_they_finish(workers, answer_cell, _largest_first(tasks)):
            if isinstance(outcome, str):
                outcome = Answer(question=self.specs[k].question, ending="failed", error=outcome)
            elif outcome.ending in ("complete", "best_found"):
                with self._checkpoints[k] as checkpoint:
                    checkpoint[_ANSWER] = outcome
            answers[k] = outcome
            report(len(answers), len(self.specs))
        return [answers[k] for k in range(len(self.specs))]

    def discard(self) -> None:
        """Unless a cell is still open, for which the same table may be asked again."""
        if all(checkpoint.parts for checkpoint in self._checkpoints):
            for checkpoint in self._checkpoints:
                checkpoint.discard()

    def _checkpoint(self, spec: Spec) -> Checkpoint[Answer]:
        asked = Spec(question=spec.question, top=spec.top, any_base=spec.any_base)
        name = f"cell-{spec.question.slug}-{spec.question.tx}x{spec.question.rx}"
        return Checkpoint(checkpoint_file(self._folder, name, asked), "search", asked, Answer)


def as_they_finish(
    workers: Workers, task: Callable[..., Result], arguments: dict[int, tuple[Any, ...]]
) -> Iterator[tuple[int, Result | str]]:
    """Each key with its task's result, or with the reason why that task failed."""
    running: dict[Future[Result], int] = {}

    def collect(leaving: int) -> Iterator[tuple[int, Result | str]]:
        while len(running) > leaving:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                error = future.exception()
                yield running.pop(future), future.result() if error is None else _reason(error)

    for key, given in arguments.items():
        try:
            running[workers.submit(task, *given)] = key
        except Exception as error:
            # A single job runs its task at once.
            yield key, _reason(error)
        yield from collect(leaving=workers.ahead)
    yield from collect(leaving=0)


def _reason(error: BaseException) -> str:
    if isinstance(error, LatcodeError):
        return str(error)
    return f"unexpected {type(error).__name__}: {str(error)[:200]}"


def _on_one_core(spec: Spec) -> Spec:
    return spec.model_copy(update={"jobs": None, "scheduler": None})


def _largest_first(tasks: dict[int, tuple[Spec, Any]]) -> dict[int, tuple[Any, ...]]:
    """So that no long cell is left to run alone at the end."""
    return dict(sorted(tasks.items(), key=lambda item: -item[1][0].question.tx))
