import random
from contextlib import suppress
from dataclasses import replace

import pytest

from sddm_spark.curation.edits import Edits
from sddm_spark.errors import UserError

PLAIN = Edits(measured={1, 2, 3, 4, 9}, joined={5: 1}, guided={4: 9}, rows={})


def shown(edits):
    return [edits.shown_as(topic) for topic in (1, 2, 3, 4, 5)]


def test_merges_follow_each_other_and_come_apart_one_at_a_time():
    chain = PLAIN.merge(1, 2).merge(2, 3)
    assert shown(chain) == [3, 3, 3, 9, 3]
    assert shown(chain.unmerge(2)) == [2, 2, 3, 9, 2]
    assert shown(chain.hide(3)) == [-1, -1, -1, 9, -1]


def test_a_topic_can_be_taken_out_of_a_guide_and_put_back():
    apart = PLAIN.unmerge(4)
    assert apart.shown_as(4) == 4
    assert apart.hide(4).unhide(4) == apart
    assert apart.merge(4, 9) == PLAIN


def test_repeating_an_edit_changes_nothing():
    assert PLAIN.merge(1, 2).merge(1, 2) == PLAIN.merge(1, 2)
    assert PLAIN.hide(1).hide(1) == PLAIN.hide(1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda edits: edits.merge(1, 1), "itself"),
        (lambda edits: edits.merge(1, 2).merge(2, 3).merge(3, 1), "cycle"),
        (lambda edits: edits.merge(9, 4), "cycle"),
        (lambda edits: edits.merge(1, 2).merge(1, 3), "already merged into topic 2"),
        (lambda edits: edits.hide(2).merge(1, 2), "Topic 2 is hidden"),
        (lambda edits: edits.merge(1, 2).hide(1), "merged into topic 2"),
        (lambda edits: edits.merge(1, 2).unmerge(2), "merged into it: 1"),
        (lambda edits: edits.unhide(1), "not hidden"),
        (lambda edits: edits.unmerge(5), "part of topic 1"),
        (lambda edits: edits.merge(1, 6), "unconfirmed"),
    ],
)
def test_what_cannot_be_done_is_refused(change, message):
    with pytest.raises(UserError, match=message):
        change(PLAIN)


def test_any_series_of_edits_is_undone_by_its_reverse():
    rng = random.Random(0)
    for _ in range(50):
        edits, undoing = PLAIN, []
        for _ in range(8):
            topic, other = rng.sample([1, 2, 3, 9], 2)
            with suppress(UserError):
                changed, undo = (edits.hide(topic), "unhide") if other == 9 else (edits.merge(topic, other), "unmerge")
                undoing += [(undo, topic)] * (changed != edits)
                edits = changed
        assert Edits.rows_of(edits.table()) == edits.rows
        for undo, topic in reversed(undoing):
            edits = getattr(edits, undo)(topic)
        assert edits == PLAIN


def test_a_merge_follows_its_target_into_the_topic_that_an_update_joins_it_to():
    later = replace(PLAIN.merge(2, 3), measured={1, 2}, joined={3: 1})
    assert later.shown_as(2) == 1
    assert replace(later, joined={}).shown_as(2) == 2
    assert replace(later, joined={3: 2}).shown_as(2) == 2
