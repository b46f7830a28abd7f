"""The sweep over towers by rising discriminant, which ends when no later one can win."""

import bisect
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path

from latcode.algebra.fields.listing import ListedField
from latcode.algebra.pari import finishes_within
from latcode.runtime.checkpoints import Checkpoint
from latcode.runtime.notes import note
from latcode.runtime.workers import Workers, finished
from latcode.search.discriminant import tasks
from latcode.search.discriminant.optimum import Ending
from latcode.search.discriminant.spec import Spec
from latcode.search.discriminant.tasks import Candidate, Verdict


@dataclass(frozen=True)
class Progress:
    """Where a running search stands. It ends when `field_norm` reaches `field_ceiling`."""

    fields: int
    field_norm: int
    field_ceiling: int | None
    best: int | None


class Sweep:
    """Verdicts are taken in the order of the towers, so `judged` never has a gap.

    A tie in D goes to the earlier tower. With `limit`, only D ≤ limit is of interest.
    """

    def __init__(
        self,
        spec: Spec,
        checkpoint: Path | None = None,
        report: Callable[[Progress], None] | None = None,
        limit: int | None = None,
    ) -> None:
        self.spec, self.question, self.report = spec, spec.question, report
        self.checkpoint = Checkpoint(checkpoint, "search", spec.question, Verdict, "verdicts")
        self.judged: list[tuple[Candidate, Verdict]] = []
        self.ending: Ending = "time_limit"
        # Known even if no verdict is reached in time.
        self.first_tower: Candidate | None = None
        self._initial_limit = limit
        self._discriminants: list[int] = []
        self._pending: deque[tuple[Candidate, Future[Verdict]]] = deque()

    def run(self) -> "Sweep":
        if known := len(self.checkpoint.parts):
            note(f"Resuming with {known} fields already examined.")
        workers = Workers(self.spec.jobs or 1, self.spec.scheduler, pari=True)
        with self.checkpoint, workers:
            finishes_within(self.spec.time_limit, lambda: self._advance(workers))
        if self.ending == "complete" and self.question.has_partial_list:
            self.ending = "best_found"
        return self

    def leaders(self) -> list[tuple[int, Candidate, int]]:
        """D, the tower and its least norm, for the best fields so far."""
        solved = [
            (tasks.discriminant_norm(self.question, tower, verdict.norm), tower, verdict.norm)
            for tower, verdict in self.judged
            if verdict.norm is not None and verdict.admitted
        ]
        return sorted(solved)[: self.spec.top]

    def _advance(self, workers: Workers) -> None:
        question = self.question
        for tower in tasks.candidates(question, self._field_ceiling):
            if self.first_tower is None:
                self.first_tower = tower
                if self._may_meet_a_large_class_group():
                    self._initial_limit = tasks.limit_from_a_later_field(question)
            if len(self.judged) + len(self._pending) == self.spec.max_fields:
                self._collect(leaving=0)
                self.ending = "max_fields" if self._can_win(tower) else "complete"
                return
            limit = self._limit()
            ceiling = None if limit is None else tasks.norm_ceiling(question, tower, limit)
            known = self.checkpoint.parts.get(_name(tower))
            if known is not None and known.answers(ceiling):
                future = finished(known)
            else:
                future = workers.submit(tasks.judge, question, tower, ceiling)
            self._pending.append((tower, future))
            self._collect(leaving=workers.ahead)
        self._collect(leaving=0)
        self.ending = "complete"

    def _may_meet_a_large_class_group(self) -> bool:
        """In a plain search for one natural order that starts with no limit."""
        spec, question = self.spec, self.question
        return (
            question.order == "natural"
            and min(question.rx, question.blocks) > 1
            and (spec.top, spec.max_fields, self._initial_limit) == (1, None, None)
            and not (question.filters or self.checkpoint.parts)
        )

    def _collect(self, leaving: int) -> None:
        while self._pending and (len(self._pending) > leaving or self._pending[0][1].done()):
            tower, future = self._pending.popleft()
            if not self._can_win(tower):
                continue
            verdict = future.result()
            self.judged.append((tower, verdict))
            if verdict.norm is not None and verdict.admitted:
                found = tasks.discriminant_norm(self.question, tower, verdict.norm)
                bisect.insort(self._discriminants, found)
            self.checkpoint[_name(tower)] = verdict
            if self.report:
                best = self._discriminants[0] if self._discriminants else None
                self.report(
                    Progress(len(self.judged), tower.discriminant_norm, self._field_ceiling(), best)
                )

    def _limit(self) -> int | None:
        """The greatest D with which a later tower would still be among the best."""
        limits = [found - 1 for found in self._discriminants[self.spec.top - 1 : self.spec.top]]
        return min([*limits, *filter(None, [self._initial_limit])], default=None)

    def _field_ceiling(self) -> int | None:
        limit = self._limit()
        return None if limit is None else tasks.field_ceiling(self.question, limit)

    def _can_win(self, tower: Candidate) -> bool:
        ceiling = self._field_ceiling()
        return ceiling is None or tower.discriminant_norm <= ceiling


def _name(tower: Candidate) -> str:
    if isinstance(tower, ListedField):
        return ",".join(map(str, tower.coefficients))
    ideal = tower.conductor
    return f"{ideal.a},{ideal.b},{ideal.c}:{','.join(map(str, tower.values))}"
