"""A cyclic algebra as a paper prints it. Reading this record needs neither FLINT nor PARI."""

from typing import Annotated

from pydantic import Field

from latcode.runtime.stored import BigInteger, Record

_Text = Annotated[str, Field(max_length=50_000, pattern="^[0-9xy+*/^() -]+$")]
_Name = Annotated[str, Field(max_length=200, pattern="^[Qiζ√0-9₀-₉()⁺·−, ]+$")]


class Description(Record):
    """The algebra (L/K, σ, γ) with K = Q(y) and L = K(x), in text that PARI/GP reads.

    Where L has no polynomial, it is K joined with the class field of a character of F.
    """

    centre_polynomial: _Text = Field(description="of y over Q")
    base_generator: _Text = Field(description="w with O_F = Z[w], in y; 0 over Q")
    relative_polynomial: _Text | None = Field(default=None, description="of x over K, monic")
    sigma: _Text | None = Field(default=None, description="σ(x), in x and y")
    gamma: _Text | None = Field(default=None, description="γ, in y")
    gamma_norm: BigInteger | None = Field(default=None, description="|N γ| over Q")
    centre_name: _Name | None = None
    field_name: _Name | None = None
    conductor: tuple[int, int, int] | None = Field(
        default=None, description="(a, b, c) for the ideal aZ + (b + cw)Z"
    )
    character: tuple[int, ...] = Field(
        default=(), description="its values at the first primes outside that"
    )
