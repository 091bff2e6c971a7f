"""A test at memory speed for text that no fixed edit could change, so that clean text meets no regular expression."""

import numpy as np
import pyarrow as pa

from sddm_spark.numerics.jit import compiled
from sddm_spark.text import arrays


def may_be_cluttered(texts: pa.Array) -> np.ndarray:
    """Whether each has any of `& / @ < [ \\ ] { * ~` and the backtick, a control character, a dot within a word, a
    hyphen that ends one, or anything beyond ASCII but the quotes and dashes from U+2011 to U+201F; or starts
    as Python's bytes do.
    """
    flags = np.zeros(len(texts), np.uint8)
    if len(texts):
        data, offsets = arrays.bytes_of(texts)
        _screen(arrays.read_only(data), offsets, flags)
    return flags.view(bool)


@compiled
def _screen(data: np.ndarray, offsets: np.ndarray, flags: np.ndarray) -> None:
    for row in range(len(flags)):
        text = data[offsets[row] : offsets[row + 1]]
        found = len(text) > 1 and text[0] == 0x62 and (text[1] == 0x22 or text[1] == 0x27)
        for at in range(len(text)):  # without branches, these loops take many bytes at a time
            byte = text[at]
            found |= (byte < 0x20) | (byte == 0x26) | (byte == 0x2A) | (byte == 0x2F) | (byte == 0x3C) | (byte == 0x40)
            found |= ((byte >= 0x5B) & (byte <= 0x5D)) | (byte == 0x60) | (byte == 0x7B) | (byte == 0x7E)
            found |= (byte >= 0xC0) & (byte != 0xE2)
        for at in range(len(text) - 2):
            first, second, third = text[at], text[at + 1], text[at + 2]
            found |= (first > 0x20) & (((second == 0x2E) & (third > 0x2F)) | ((second == 0x2D) & (third == 0x20)))
            found |= (first == 0xE2) & ((second != 0x80) | (third < 0x91) | (third > 0x9F))
        flags[row] = found
