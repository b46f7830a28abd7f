"""Bob's and Eve's rates against SNR, beside what the flatness factor predicts."""

from collections.abc import Mapping
from typing import Any

from latcode.codebooks.sizes import pam_of
from latcode.codes.code import Code
from latcode.constructions.real_lattice import unskewed_matrices
from latcode.lattices.named import span_of
from latcode.report.saved import guarding_inputs
from latcode.report.study import Study, series_of
from latcode.runtime.errors import (
    InputError,
    chosen_word,
    real_number,
    suggesting_names,
    whole_number,
)
from latcode.runtime.files import Source
from latcode.runtime.stored import digest
from latcode.simulation.curves import Counts, Rate, rate_of
from latcode.simulation.plan import Count, Duration, Plan, Reporter, Snrs
from latcode.wiretap.analysis import checked_deviation
from latcode.wiretap.coset_code import CosetCode, coset_code
from latcode.wiretap.eavesdropper import checked_pam
from latcode.wiretap.experiment import CosetLink, CosetSetup
from latcode.wiretap.ordering import predictions, ranked
from latcode.wiretap.randomness import coverage
from latcode.wiretap.receiver import Receiver, antennas, described

BOB, EVE = "Bob's error rate", "Eve's rate of correct decisions"


@suggesting_names
@guarding_inputs
def simulate(
    fine: Any,
    coarse: Any,
    *,
    snr_db: Snrs,
    rx: int | None = None,
    channel: str | None = None,
    bob_rx: int | None = None,
    bob_gain_db: float = 0.0,
    pam: int | None = None,
    qam: int | None = None,
    randomness: str = "uniform",
    shaping_deviation: float | None = None,
    decoder: str = "nearest",
    seed: int = 0,
    trials: Count = None,
    errors: Count = None,
    time_limit: Duration = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: Source | None = None,
    progress: Reporter = None,
) -> Study:
    """Bob's and Eve's rates for one coarse lattice, or a mapping from names to several.

    `randomness` is "uniform" over PAM or "gaussian", and `decoder` "nearest" or "coset-ml". Bob has
    Eve's antennas and SNR unless told otherwise. The last settings are `latcode.simulate`'s.
    """
    plan = Plan(snr_db, trials, errors, time_limit, jobs, scheduler, checkpoint, progress, 100_000)
    if isinstance(coarse, list | tuple) and any(
        isinstance(item, str | CosetCode) for item in coarse
    ):
        raise InputError("give several coarse lattices as a mapping from their names")
    named = coarse if isinstance(coarse, Mapping) else {None: coarse}
    codes = {
        name or code.name: code
        for name, source in named.items()
        for code in [coset_code(fine, source, name)]
    }
    if not codes or len({code.fine.basis.tobytes() for code in codes.values()}) > 1:
        raise InputError("give at least one coarse lattice, and all in one fine lattice")
    first = next(iter(codes.values()))
    eve = Receiver(first.fine.basis, antennas(first.fine.basis, channel, rx))
    index = max(code.index for code in codes.values())
    pam = checked_pam(pam_of(pam, qam), first.fine.rank, index)
    is_gaussian = chosen_word("randomness", randomness, ["uniform", "gaussian"]) == "gaussian"
    deviation = (
        checked_deviation(first, pam, shaping_deviation)
        if is_gaussian or shaping_deviation
        else None
    )
    # Only the PAM alphabet belongs to the given basis.
    matrices = unskewed_matrices(first.fine, first.lattice) if deviation else first.fine.basis
    shared = {
        "fine": Code(matrices, uncertainty=0.0).construction,
        "pam": pam,
        "shaping_deviation": deviation,
        "decoder": chosen_word("decoder", decoder, ["nearest", "coset-ml"]),
        "seed": whole_number("seed", seed, 0, 2**32 - 1),
    }
    receivers = {
        "Eve": {"rx": eve.rx, "gain_db": 0.0},
        "Bob": {
            "rx": eve.rx
            if bob_rx is None
            else antennas(eve.basis, "rayleigh" if eve.rx else "fast-fading", bob_rx),
            "gain_db": real_number("bob_gain_db", bob_gain_db, -100, 100),
        },
    }
    # A Bob who is like Eve makes the same decisions.
    bob = "Eve" if receivers["Bob"] == receivers["Eve"] else "Bob"
    setups = {
        f"{who} with {name}": CosetSetup.model_validate(
            shared
            | receivers[who]
            | {"matrix": span_of(code.unskewed_matrix if deviation else code.matrix).tolist()}
        )
        for name, code in codes.items()
        for who in dict.fromkeys(["Eve", bob])
    }
    links = {}
    for name, setup in setups.items():
        try:
            links[name] = CosetLink(setup)
        except InputError as error:
            raise type(error)(f"{name.partition(' with ')[2]}: {error}") from None
    outcomes = dict(
        zip(
            setups,
            plan.measure(list(setups), map(digest, setups.values()), list(links.values())),
            strict=True,
        )
    )
    notes = [
        f"{name}: {text}"
        for name, code in codes.items()
        if not deviation and (text := coverage(code.cosets, pam))
    ]
    predicted = predictions({name: links[f"Eve with {name}"] for name in codes}, plan.snr_db, notes)
    own = {
        name: {"fine": code.fine.label, "index": code.index, "rx": eve.rx}
        | {"bob_rx": receivers["Bob"]["rx"], "bob_gain_db": bob_gain_db}
        | {key: value for key, value in shared.items() if key != "fine"}
        for name, code in codes.items()
    }
    predicted = [series.model_copy(update={"parameters": own[series.name]}) for series in predicted]
    measured = [
        series_of(name, "eve_correct", EVE, own[name], outcomes[f"Eve with {name}"], _correct)
        for name in codes
    ]
    if len(codes) > 1:
        indices = [code.index for code in codes.values()]
        if len(set(indices)) > 1:
            notes.append(f"The indices are {indices}; with more messages Eve is right less often.")
        predicted, measured = ranked(predicted, notes, indices), ranked(measured, notes)
    sending = f"a discrete Gaussian of deviation {deviation:.3g}" if deviation else f"{pam}-PAM"
    title = f"{first.fine.label} with {sending}, {described(eve.rx)}, {shared['decoder']} decoding"
    if bob == "Bob":
        title += f"; Bob has {receivers['Bob']['rx'] or 1} antenna(s) and {bob_gain_db:+g} dB"
    return Study(
        title=title,
        curves=(
            *predicted,
            *measured,
            *(
                series_of(name, "bob_error", BOB, own[name], outcomes[f"{bob} with {name}"])
                for name in codes
            ),
        ),
        notes=tuple(notes),
        settings=tuple(setup.model_dump(mode="json") for setup in setups.values()),
        stopping=plan.stopping,
    )


def _correct(counts: Counts) -> Rate | None:
    right = counts.trials - counts.errors
    return rate_of(right, right, counts.trials, 1)
