"""Sentences of made-up words, no two alike."""

import itertools
import random

WORDS = ["".join(letters) for letters in itertools.product("bdgklmnprst", "aeiou", "lmnrs", "aiou")]


def sentence(rng, length=12):
    return " ".join(rng.choices(WORDS, k=length)).capitalize() + "."


def texts(count, seed=0, sentences=4):
    rng = random.Random(seed)
    return [" ".join(sentence(rng) for _ in range(sentences)) for _ in range(count)]


def name(rng):
    return " ".join(rng.choices(WORDS, k=2)).title()
