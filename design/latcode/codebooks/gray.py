"""The Gray code, in which the labels of neighbouring digits differ in one bit.

Digit d of q-PAM is the symbol 2d + 1 - q. The functions take integers or arrays of them, and
`compiled_gray.py` has them for kernels.
"""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Whole = TypeVar("Whole", bound=Any)


def gray_label(digit: Whole) -> Whole:
    """The label of a digit.

    >>> [gray_label(digit) for digit in range(4)]
    [0, 1, 3, 2]
    """
    label: Whole = digit ^ (digit >> 1)
    return label


def gray_digit(label: Whole) -> Whole:
    """The inverse of `gray_label`: each bit of the digit is the parity of the label's up to it."""
    digit = label
    for shift in (1, 2, 4, 8, 16, 32):
        digit = digit ^ (digit >> shift)
    return digit


def label_bit(label: Whole, bit: Any, width: int) -> Whole:
    """Bit 0 is the most significant of the label's `width` bits."""
    value: Whole = (label >> (width - 1 - bit)) & 1
    return value


def bit_table(width: int) -> NDArray[np.bool_]:
    """Entry (bit, digit) says whether that bit of the digit's label is 1."""
    labels = gray_label(np.arange(1 << width))
    return np.asarray(label_bit(labels, np.arange(width)[:, None], width) == 1)
