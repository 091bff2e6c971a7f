"""What a piece of text is read as. A code is a word's id, BREAK, or a stop word's own number below that."""

import zlib

BREAK = -1  # punctuation, or a word outside the vocabulary: no phrase runs across it

# A chunk's case. A DOUBTFUL one, such as "US", is an abbreviation unless its neighbours' cases add up to more than 0.
LOWER, NEUTRAL, SHOUTED, DOUBTFUL = -1, 0, 1, 2

# A chunk's codes, of which there is at least one; its bytes of unspaced text that could not be read; and its case.
Reading = tuple[list[int], int, int]


def stop_code(word: str) -> int:
    """Stop words are told apart so that "rule of law" is not "rule by law"."""
    return BREAK - 1 - (zlib.crc32(word.encode()) >> 2)
