"""The races behind `recommend` and `design`: what is not stored yet is measured, and kept."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

from latcode.catalog.field import field_of
from latcode.catalog.races import Measured
from latcode.report.choices import Choice, codebook_name
from latcode.report.rankings import Standings, load_code
from latcode.runtime.checkpoints import Checkpoint
from latcode.runtime.notes import note
from latcode.runtime.workers import Workers
from latcode.search.design.finals import coded_figures, completed, final_curve
from latcode.search.design.heats import run_heat
from latcode.search.design.racing import Part, Progress, Track
from latcode.simulation.blocks import Execution
from latcode.simulation.curves import Setup
from latcode.simulation.plan import Plan
from latcode.simulation.settings import checked_stopping

# Units of trials for a finalist, and for a shaped one of this rank or more, which is much slower.
UNITS, SLOW_UNITS, SLOW_RANK = 6, 2, 16


@dataclass(frozen=True)
class Machines:
    jobs: int = 1
    scheduler: str | None = None
    seconds: float | None = None
    report: Callable[[Progress], None] | None = None

    def plan_for(self, snrs: range, trials: int) -> Plan:
        execution = Execution(jobs=self.jobs, scheduler=self.scheduler)
        return Plan(snrs, checked_stopping(trials=trials), execution)


def settle(standings: Standings, machines: Machines) -> bool:
    """Run the missing heats and finals, and tell whether the time was enough for all."""
    deadline = time.monotonic() + (machines.seconds or float("inf"))
    request, races = standings.request, standings.races
    load = cache(partial(load_code, store=races.store))
    with Workers(machines.jobs, machines.scheduler) as workers:
        for tx, is_shaped, heat in standings.heats():
            if heat is not None:
                continue
            if time.monotonic() > deadline:
                return False
            own = request.for_heat(tx)
            earlier = [e for e in standings.entrants() if e.tx < tx and bool(e.bits) == is_shaped]
            field = field_of(own, standings.summaries.values(), load, earlier)
            track = Track(workers, Checkpoint(None, "design", own, Part), None, machines.report)
            heat = run_heat(own, is_shaped, field, earlier, track)
            races.add(tx, request.rx, Measured(heats=(heat,)))
            if slow := dict.fromkeys(heat.too_slow):
                kind = "shaping" if is_shaped else "QAM"
                note(f"Left out, as too slow to decode with {kind}: {', '.join(slow)}.")
    done = 0
    while finalists := standings.finalists():
        if time.monotonic() > deadline:
            return False
        entrant = finalists[0]
        if machines.report:
            stage = f"measuring {entrant.label}"
            machines.report(Progress(stage, done, done + len(finalists), None))
        code, done = load(entrant.label), done + 1
        if request.aim == "coded":
            new = Measured(coded=(coded_figures(code, entrant, request),))
        else:
            setup = Setup(rx=request.rx, pam=entrant.pam, estimator="threshold")
            if entrant.bits:
                setup = setup.model_copy(update={"bits": entrant.bits, "shaping": "even"})
            snr_db, question = entrant.needed.value, request.for_heat(entrant.tx)
            units = SLOW_UNITS if entrant.bits and entrant.rank >= SLOW_RANK else UNITS
            curve, _ = final_curve(code, setup, snr_db, question, units, machines.plan_for)
            new = Measured(curves=(curve.model_copy(update={"code": entrant.label}),))
        races.add(entrant.tx, request.rx, new)
    return True


def measured_further(choice: Choice, standings: Standings, machines: Machines) -> Choice:
    """For a curve that misses the target, or a peak that is asked about."""

    def plan_for(snrs: range, trials: int) -> Plan:
        note(
            f"What is stored of {choice.label} with {codebook_name(choice)} does not answer "
            f"this, so it is measured with {trials} trials."
        )
        return machines.plan_for(snrs, trials)

    assert choice.curve is not None
    curve = completed(choice.code, choice.curve, choice.target, plan_for)
    if curve != choice.curve:
        curve = curve.model_copy(update={"code": choice.label})
        standings.races.add(choice.summary["tx"], standings.request.rx, Measured(curves=(curve,)))
    return replace(choice, curve=curve)
