"""The Gray code as steps for kernels. It stands apart so that `gray.py` needs no Numba."""

from latcode.codebooks import gray
from latcode.runtime.kernels import inner

gray_label = inner(gray.gray_label)
gray_digit = inner(gray.gray_digit)
label_bit = inner(gray.label_bit)
