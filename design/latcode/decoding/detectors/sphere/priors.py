"""What a symbol's label costs under the priors of its bits."""

from typing import Any

from latcode.codebooks.compiled_gray import label_bit
from latcode.runtime.kernels import inner
from latcode.runtime.lanes import Pointer, Vectors, integer, maximum

NO_BIT = integer(-1)


@inner
def bit_cost(prior: Any, value: int) -> Any:
    """Only a bit that goes against its prior costs anything."""
    return maximum(prior * (2 * value - 1), 0.0)


@inner
def label_cost(priors: Pointer | Vectors, width: int, label: int, left_out: int) -> Any:
    """The sum over the label's bits, of which one may be left out."""
    cost = priors[0] * 0.0
    for bit in range(width):
        if bit != left_out:
            cost = cost + bit_cost(priors[bit], label_bit(label, bit, width))
    return cost
