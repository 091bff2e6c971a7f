"""Gather the events that tell of one thing: those of several topics at one time, and a burst's rise and fall."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from sddm_spark.statistics.change_points import SMALLEST_RATIO, ChangePoint

ALIKE = 0.2  # the cosine between the words in excess of two changes that tell of one thing
BRIEF = 6  # periods within which a fall is the end of the rise before it
UNDONE = 0.5  # the least part of that rise that it takes back, and the inverse of the most
NOTICEABLE = UNDONE * (1 - 1 / SMALLEST_RATIO)  # crowding, under which it cannot be half of any fall


@dataclass(frozen=True)
class Move:
    """A change in the share of a topic, or of a theme's `topics`. `words` weighs those in excess on its higher side."""

    subject: int
    topics: frozenset[int]
    change: ChangePoint
    q_value: float
    p_value: float
    importance: float
    words: dict[int, float]
    caveat: str | None


def together(moves: Sequence[Move]) -> list[list[Move]]:
    """Sets of moves the same way, at the same time and in like words or one theme.

    Sets and their members come by falling importance. Each move is compared with the sets' first members alone
    (Hartigan's leader algorithm, 1975), so no chain can form.
    """
    sets: list[list[Move]] = []
    for move in sorted(moves, key=lambda move: (-move.importance, move.subject, move.change.period)):
        open_sets = (own for own in sets if _coincide(own[0], move) and move.subject != own[0].subject)
        likeness, nearest = max(
            ((_likeness(own[0], move), own) for own in open_sets), key=lambda pair: pair[0], default=(0, [])
        )
        if likeness > ALIKE:
            nearest.append(move)
        else:
            sets.append([move])
    return sets


def story_numbers(sets: Sequence[Sequence[Move]]) -> list[int]:
    """For each set, its own position; or that of the rise that it takes back, or that crowds it out."""
    beginning = {(m.subject, m.change.end): (place, m.change) for place, own in enumerate(sets) for m in own}
    large = [(place, own[0].change) for place, own in enumerate(sets) if _crowding(own[0].change) > NOTICEABLE]
    numbers = list(range(len(sets)))
    for place, own in enumerate(sets):
        for other, surge in reversed(large):
            if _crowds_out(surge, own[0].change):
                numbers[place] = other
        for move in reversed(own):
            earlier, rise = beginning.get((move.subject, move.change.first), (place, None))
            if rise and _undoes(move.change, rise):
                numbers[place] = earlier
    return numbers


def _at_one_time(one: ChangePoint, other: ChangePoint) -> bool:
    return one.period <= other.until + 1 and other.period <= one.until + 1


def _coincide(one: Move, other: Move) -> bool:
    is_same_way = one.change.direction == other.change.direction
    return is_same_way and one.caveat == other.caveat and _at_one_time(one.change, other.change)


def _crowding(rise: ChangePoint) -> float:
    """The part of its share that every other topic loses by this rise, though it has as many words as before."""
    return (rise.after - rise.before) / max(1 - rise.before, 1e-9)


def _crowds_out(rise: ChangePoint, fall: ChangePoint) -> bool:
    return _at_one_time(rise, fall) and 0 < UNDONE * (fall.before - fall.after) <= _crowding(rise) * fall.before


def _likeness(one: Move, other: Move) -> float:
    """A theme and a topic of its own are alike, whatever their words."""
    return _cosine(one.words, other.words) if one.topics.isdisjoint(other.topics) else 1.0


def _cosine(one: dict[int, float], other: dict[int, float]) -> float:
    product = sum(one[word] * other[word] for word in sorted(one.keys() & other.keys()))
    return product and product / math.hypot(*one.values()) / math.hypot(*other.values())


def _undoes(fall: ChangePoint, rise: ChangePoint) -> bool:
    gained, lost = rise.after - rise.before, fall.before - fall.after
    return fall.first - rise.until <= BRIEF and 0 < UNDONE * gained <= lost <= gained / UNDONE
