"""The elements γ of K that make (L/K, σ, γ) a division algebra, found without constructing L."""

from functools import cached_property, lru_cache
from math import prod
from typing import NamedTuple

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from latcode.algebra.algebras.character_invariants import CharacterInvariants
from latcode.algebra.fields.base_field import BaseField
from latcode.algebra.fields.generators import Coset, Generators
from latcode.algebra.pari import Gen, pari
from latcode.algebra.towers.characters import Character, Tower, character_of
from latcode.algebra.towers.class_field import check_class_field, class_field
from latcode.algebra.towers.conductors import primes_by_norm


class NonNorms:
    """The search for γ in one tower, where `index` is m = [L:K].

    `kind` is "any", "unit" or "root-of-unity".
    """

    def __init__(
        self, character: Character, index: int, kind: str, split_at_real_places: bool
    ) -> None:
        self.index, self.kind = index, kind
        self.split_at_real_places = split_at_real_places
        self.centre_character = character.of_subfield(character.degree // index)
        self.centre, self.w = class_field(self.centre_character)
        self.local = CharacterInvariants(character, self.centre, self.w, index)
        self._least: tuple[int, list[Coset]] | None = None

    @cached_property
    def generators(self) -> Generators:
        return Generators(self.centre, self.index, torsion_only=self.kind == "root-of-unity")

    def least(self, ceiling: int | None) -> tuple[int, list[Coset]] | None:
        """The least |N γ| up to `ceiling`, with all γ that have it."""
        if self._least is not None:
            return self._least if ceiling is None or self._least[0] <= ceiling else None
        largest = ceiling if self.kind == "any" else 1
        for norm, elements in self.generators.principal_ideals_by_norm(largest):
            if cosets := [coset for g in elements if (coset := self._valid_generators(g))]:
                self._least = norm, cosets
                return self._least
        return None

    def certify(self, class_group: bool) -> bool:
        """Prove without GRH what the search used of K, unless that is out of reach."""
        check_class_field(self.centre_character, self.centre, self.w)
        if not class_group or self.kind == "root-of-unity":
            return True
        return self.generators.certify()

    def _valid_generators(self, generator: Gen) -> Coset | None:
        from_units = self._unit_invariants
        table = np.tile(np.array(self.local.of(generator), dtype=np.int64), (len(from_units), 1))
        table[:, : from_units.shape[1]] += from_units
        table %= self.index
        valid = np.gcd.reduce(table, axis=1, initial=self.index) == 1
        if self.split_at_real_places:
            valid &= ~table[:, len(self.local.ramified) : from_units.shape[1]].any(axis=1)
        return self.generators.coset(generator, valid)

    @cached_property
    def _unit_invariants(self) -> NDArray[np.int64]:
        """One row for each class of units."""
        rows = [self.local.at_fixed_places(unit) for unit in self.generators.units]
        return self.generators.unit_classes @ np.array(rows, dtype=np.int64)


@lru_cache(maxsize=16)
def non_norms_of(
    base: BaseField, degree: int, tower: Tower, index: int, kind: str, split_at_real_places: bool
) -> NonNorms:
    """Cached, so that building a winner reuses the class group that judged it."""
    return NonNorms(character_of(base, degree, tower), index, kind, split_at_real_places)


def least_conceivable_norm(character: Character, index: int) -> int:
    """A lower bound on |N γ| from the way primes split, for which K need not be built.

    Let q be the full power of a prime in m. The invariants sum to zero, so two places or more have
    one whose order is a multiple of q. Such a place either ramifies in L/K with an index that is a
    multiple of q, or it divides γ and its local degree is a multiple of q.
    """
    powers = [int(p) ** exponent for p, exponent in fmpz(index).factor()]
    return max((_least_norm_for(character, index, power) for power in powers), default=1)


def _least_norm_for(character: Character, index: int, power: int) -> int:
    """The product of the least norms of the places that γ must supply for this q."""
    centre = character.of_subfield(character.degree // index)
    conductor, is_odd = character.conductor()
    wanted = 2
    if power == 2 and is_odd and not centre.conductor()[1]:
        wanted -= centre.degree
    for prime in pari().idealfactor(character.bnr, conductor.to_pari(character.base))[0]:
        places = _places_above(character, centre, prime)
        if places.ramification_index % power == 0:
            wanted -= places.number
    if wanted <= 0:
        return 1
    norms: list[int] = []
    for norm, prime in primes_by_norm(character.base):
        if sum(known <= norm for known in norms) >= wanted:
            break
        places = _places_above(character, centre, prime)
        if places.local_degree % power == 0 and places.ramification_index % power != 0:
            norms += [norm**places.residue_degree] * places.number
    return prod(sorted(norms)[:wanted])


class _Places(NamedTuple):
    """The primes of K above one of F. The first two figures are of K/F, and the others of L/K."""

    number: int
    residue_degree: int
    local_degree: int
    ramification_index: int


def _places_above(character: Character, centre: Character, prime: Gen) -> _Places:
    residue_degree, count = centre.splitting(prime)
    residue_degree_in_field, count_in_field = character.splitting(prime)
    local_degree = character.degree // centre.degree * count // count_in_field
    inert_part = residue_degree_in_field // residue_degree
    return _Places(count, residue_degree, local_degree, local_degree // inert_part)
