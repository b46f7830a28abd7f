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
default(debugmem, 0);
default(parisizemax, 2^31);
"""
_FUNCTIONS = rf"""
\\ The cyclic algebra of a row, for algmul, algnorm and the like.
{{algebra_of(row) =
  my(K = nfinit(row[7]));
  alginit(rnfinit(K, row[8]), [row[9], nfalgtobasis(K, row[10])], , 0);}}

\\ The order of an ideal's class in the Galois group, which is the ray class group modulo H.
{{artin_order(bnr, H, ideal) =
  if(#H == 0, return(1));
  matdet(H) / matdet(mathnf(concat(H, bnrisprincipal(bnr, ideal, 0))));}}

\\ Pairs of a place's norm (1 if it is real) and the local index there, by class field theory.
\\ alghassei is not used, since in PARI 2.15 it misses the real place of Q(zeta_9) over Q.
{{local_indices(row) =
  my(K = bnfinit(row[7], 1), g = row[10], found = List());
  my([conductor, bnr, H] = rnfconductor(K, row[8]), ramified = idealfactor(K, conductor[1]));
  for(k = 1, K.r1, if(conductor[2][k] && nfeltsign(K, g, k) < 0, listput(found, [1, 2])));
  foreach(idealfactor(K, idealmul(K, g, conductor[1]))[, 1], P,
    my(v = nfeltval(K, g, P), ideal = idealpow(K, P, v));
    my(at = select(Q -> idealval(K, P, Q), ramified[, 1], 1));
    if(#at,
      \\ A positive b that is close to gamma at P, and close to 1 at the other ramified primes.
      my(modulus = ramified, targets = vector(#ramified~, k, if(k == at[1], g, 1)));
      modulus[at[1], 2] += v;
      my(b = idealchinese(K, if(K.r1, [modulus, vector(K.r1, k, 1)], modulus), targets));
      ideal = idealdiv(K, b, ideal));
    listput(found, [idealnorm(K, P), artin_order(bnr, H, ideal)]));
  Vec(found);}}

\\ The norm of the discriminant of the row's order over the integers of F.
{{discriminant_of(row, indices) =
  my(K = nfinit(row[7]), m = row[4], D = abs(K.disc)^(m^2) / abs(row[2])^(row[3] * m));
  if(row[5] == "natural",
    D * idealnorm(K, rnfdisc(K, row[8])[1])^m * abs(nfeltnorm(K, row[10]))^(m^2 - m),
    D * vecprod([place[1]^(m^2 - m^2 / place[2]) | place <- indices]));}}

\\ Whether sigma is an automorphism of L over K whose order is the degree of L.
{{is_cyclic(row) =
  my(L = row[8] * Mod(1, row[7]), image = Mod(x, L), order = 0);
  if(poldegree(L) != row[4] || #nffactor(row[7], row[8])~ > 1, return(0));
  if(subst(L, x, Mod(row[9], L)) != 0, return(0));
  until(image == x, image = subst(lift(image), x, Mod(row[9], L)); order++);
  order == row[4];}}

\\ Whether the row's algebra is a division algebra, and its order has the discriminant D.
{{confirm(row) =
  if(!is_cyclic(row), return(0));
  my(indices = local_indices(row), index = lcm([place[2] | place <- indices]));
  index == row[4] && (row[6] == 0 || discriminant_of(row, indices) == row[6]);}}

{{confirm_up_to(antennas) =
  my(chosen = select(row -> row[3] <= antennas, rows), confirmed = 0);
  for(k = 1, #chosen,
    my(holds = confirm(chosen[k]));
    print(if(holds, "ok     ", "FAILED "), chosen[k][1]);
    confirmed += holds);
  print(confirmed, " of ", #chosen, " rows up to ", antennas, " antennas are confirmed.");}}

\\ The class groups of larger centres take longer.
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
