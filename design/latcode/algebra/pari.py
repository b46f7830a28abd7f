"""The one gateway to PARI. Values cross as integers, never as text that PARI would run."""

import gc
import signal
import threading
import warnings
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, TypeAlias, TypeVar

from flint import fmpq_poly, fmpz_mat

from latcode.runtime.errors import InputError, LatcodeError

Gen: TypeAlias = Any
Result = TypeVar("Result")

INITIAL_STACK = 32 << 20
MAXIMUM_STACK = 4 << 30
TRIAL_DIVISION_BOUND = 1 << 18
MAXIMUM_FACTORED_DIGITS = 60
SECONDS_BETWEEN_ALARMS = 1.0


def pari() -> Any:
    """The PARI interpreter of this process."""
    if threading.current_thread() is not threading.main_thread():
        raise LatcodeError("PARI crashes outside the main thread; use a process instead")
    return _start()


@cache
def _start() -> Any:
    _load_cysignals()
    import cypari2

    instance = cypari2.Pari(size=INITIAL_STACK, sizemax=MAXIMUM_STACK)
    instance.default("debugmem", 0)
    instance.default("nbthreads", 1)
    # Without this a factor above 2^64 is only a probable prime.
    instance.default("factor_proven", 1)
    # An interrupted call leaves its scratch space behind; cypari2 reclaims it but warns.
    warnings.filterwarnings("ignore", "cypari2 leaked", RuntimeWarning)
    gc.callbacks.append(_free_in_main_thread)
    return instance


def _load_cysignals() -> None:
    """It takes over signals that the caller chose to ignore, as nohup does, and turns a hang-up
    into an exit with status 0."""
    hang_up, interrupt = signal.getsignal(signal.SIGHUP), signal.getsignal(signal.SIGINT)
    from cysignals.pysignals import setossignal

    if hang_up is not None:
        signal.signal(signal.SIGHUP, hang_up)
    if interrupt == signal.SIG_IGN:
        # Only for the system: Python's handler of this signal also delivers the alarm.
        setossignal(signal.SIGINT, signal.SIG_IGN)


_parked: list[object] = []


def _free_in_main_thread(phase: str, _: object) -> None:
    """Python collects cycles in whichever thread allocates, but freeing a PARI object in another
    thread corrupts PARI's heap. So what another thread finds is kept for the main one."""
    if threading.get_ident() == threading.main_thread().ident:
        _parked.clear()
    elif phase == "start":
        gc.set_debug(gc.get_debug() | gc.DEBUG_SAVEALL)
    else:
        gc.set_debug(gc.get_debug() & ~gc.DEBUG_SAVEALL)
        _parked.extend(gc.garbage)
        gc.garbage.clear()


def to_pari(polynomial: fmpq_poly, variable: str = "y") -> Gen:
    """Fields live in y; x, of higher priority, is left for polynomials over them."""
    numerators = [int(c) for c in polynomial.numer().coeffs()]
    return pari().Polrev(numerators, variable) / int(polynomial.denom())


def to_flint(value: Gen) -> fmpq_poly:
    """A rational number, polynomial or polmod as a polynomial."""
    coefficients = pari().Vecrev(pari().liftall(value))
    denominator = pari().denominator(coefficients)
    return fmpq_poly([int(c) for c in coefficients * denominator], int(denominator))


def as_element(nf: Gen, value: Gen) -> fmpq_poly:
    """An element of `nf` in any of PARI's forms as a polynomial in the field's generator."""
    return to_flint(pari().nfbasistoalg(nf, value))


def prime_divisors(number: int) -> list[int]:
    """The proven primes that divide `number`, unless factoring it would take too long."""
    primes: set[int] = set()
    for part in pari().factor(abs(number), TRIAL_DIVISION_BOUND)[0]:
        root = part.ispower()[1]
        if root >= 10**MAXIMUM_FACTORED_DIGITS:
            raise InputError(
                f"a discriminant or norm has a part of over {MAXIMUM_FACTORED_DIGITS} digits "
                "without small factors, which is past the limit for factoring"
            )
        primes.update(int(p) for p in pari().factor(root)[0])
    return sorted(primes)


def maximal_order(polynomial: fmpq_poly) -> Gen:
    """PARI's `nf` with a proven ring of integers, without factoring the polynomial's index."""
    return _maximal_order(tuple(int(c) for c in polynomial.numer().coeffs()))


@lru_cache(maxsize=8)
def _maximal_order(coefficients: tuple[int, ...]) -> Gen:
    polynomial = pari().Polrev(coefficients, "y")
    nf = pari().nfinit([polynomial, TRIAL_DIVISION_BOUND])
    # An order is maximal at each prime that was tried, and at each that its discriminant lacks.
    primes = prime_divisors(int(nf.getattr("disc")))
    if all(p < TRIAL_DIVISION_BOUND for p in primes):
        return nf
    nf = pari().nfinit([polynomial, primes])
    if set(prime_divisors(int(nf.getattr("disc")))) <= set(primes):
        return nf
    return pari().nfinit([polynomial, prime_divisors(int(pari().poldisc(polynomial)))])


def automorphisms(polynomial: fmpq_poly) -> list[fmpq_poly]:
    """The images of the generator under all automorphisms of the polynomial's field."""
    return _automorphisms(tuple(int(c) for c in polynomial.numer().coeffs()))


@lru_cache(maxsize=8)
def _automorphisms(coefficients: tuple[int, ...]) -> list[fmpq_poly]:
    return [to_flint(image) for image in pari().nfgaloisconj(_maximal_order(coefficients))]


def roots_in(nf: Gen, polynomial: fmpq_poly) -> list[fmpq_poly]:
    """The roots of a rational polynomial in a field."""
    return [to_flint(root) for root in pari().nfroots(nf, to_pari(polynomial, "x"))]


def columns_to_pari(rows: fmpz_mat) -> Gen:
    """PARI holds a lattice's basis in columns."""
    entries = [int(entry) for entry in rows.transpose().entries()]
    return pari().matrix(rows.ncols(), rows.nrows(), entries)


def columns_to_flint(columns: Gen) -> fmpz_mat:
    return fmpz_mat([[int(entry) for entry in column] for column in columns])


def within(seconds: float | None, task: Callable[..., Result], *arguments: Any) -> Result | None:
    """The task's result, or None if it takes longer."""
    results: list[Result] = []
    finishes_within(seconds, lambda: results.append(task(*arguments)))
    return results[0] if results else None


def finishes_within(seconds: float | None, work: Callable[[], None]) -> bool:
    """Run `work`, and break it off after `seconds`, also from inside a PARI call."""
    if seconds is None:
        work()
        return True
    pari()
    from cysignals.alarm import AlarmInterrupt, cancel_alarm

    try:
        try:
            # It rings again, since Python drops an exception that meets the garbage collector.
            signal.setitimer(signal.ITIMER_REAL, max(seconds, 1e-4), SECONDS_BETWEEN_ALARMS)
            work()
        finally:
            cancel_alarm()
    except AlarmInterrupt:
        return False
    return True
