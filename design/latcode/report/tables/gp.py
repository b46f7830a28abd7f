"""A PARI/GP script that rebuilds each algebra of a table, and confirms its claims by itself."""

from collections.abc import Sequence
from dataclasses import dataclass

from latcode.algebra.algebras.description import Description
from latcode.algebra.fields.base_field import BaseField

LARGEST_CONFIRMED_AT_ONCE = 8

_OPENING = r"""\\ Written by latcode. Run it with: gp -q FILE < /dev/null
\\ Each row is [label, disc F, tx, degree m, kind of lattice, D, K, L, sigma, gamma].
\\ K = Q(y) and L = K(x) are given by polynomials, and sigma by the image of x.
\\ The algebra has e^m = gamma and l*e = e*sigma(l). D is 0 for a lattice that is no order.
default(parisizemax, 2^31);
"""
_FUNCTIONS = rf"""
\\ The cyclic algebra of a row, for algisdivision, alghassef, algmul and the like.
{{algebra_of(row) =
  my(K = nfinit(row[7]));
  alginit(rnfinit(K, row[8]), [row[9], nfalgtobasis(K, row[10])], , 0);}}

\\ The norm of the discriminant, over the integers of F, of the row's order in the algebra A.
{{discriminant_of(row, A) =
  my(K = algcenter(A), m = row[4], D = abs(K.disc)^(m^2) / abs(row[2])^(row[3] * m));
  if(row[5] == "natural",
    D *= idealnorm(K, rnfdisc(K, row[8])[1])^m * abs(nfeltnorm(K, row[10]))^(m^2 - m),
    my([places, invariants] = alghassef(A));
    for(k = 1, #places, D *= idealnorm(K, places[k])^(m^2 - m * gcd(invariants[k], m))));
  D;}}

\\ Whether the row's algebra is a division algebra, and its order has the discriminant D.
{{confirm(row) =
  my(A = algebra_of(row));
  algisdivision(A) && (row[6] == 0 || discriminant_of(row, A) == row[6]);}}

{{confirm_up_to(antennas) =
  my(chosen = select(row -> row[3] <= antennas, rows), confirmed = 0);
  for(k = 1, #chosen,
    my(holds = confirm(chosen[k]));
    print(if(holds, "ok     ", "FAILED "), chosen[k][1]);
    confirmed += holds);
  print(confirmed, " of ", #chosen, " rows up to ", antennas, " antennas are confirmed.");}}

\\ Larger algebras can take minutes each.
confirm_up_to({LARGEST_CONFIRMED_AT_ONCE});
"""


@dataclass(frozen=True)
class AlgebraRow:
    """`discriminant` is a product of powers, or None for a lattice that is no order."""

    label: str
    base: BaseField
    tx: int
    degree: int
    kind: str
    discriminant: str | None
    algebra: Description


def gp_script(rows: Sequence[AlgebraRow | str]) -> str:
    """A plain label stands for a row that has no cyclic algebra."""
    remarks, written = [], []
    for row in rows:
        if isinstance(row, str):
            remarks.append(f"{row} is left out: it has no cyclic algebra of degree 2 or more.")
        elif row.algebra.relative_polynomial is None:
            remarks.append(f"{row.label} is left out: its L has no polynomial.")
        else:
            written.append(_row(row))
    comments = "".join(f"\\\\ {remark}\n" for remark in remarks)
    return _OPENING + comments + "{rows = [\n" + ",\n".join(written) + "\n];}\n" + _FUNCTIONS


def _row(row: AlgebraRow) -> str:
    algebra = row.algebra
    values = [
        f'"{row.label}"',
        row.base.discriminant,
        row.tx,
        row.degree,
        f'"{row.kind}"',
        (row.discriminant or "0").replace("·", "*"),
        algebra.centre_polynomial,
        algebra.relative_polynomial,
        algebra.sigma,
        algebra.gamma,
    ]
    return f"  [{', '.join(map(str, values))}]"
