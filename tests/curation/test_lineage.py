import pytest

from sddm_spark import SDDM
from tests.curation.planted import COLUMNS, block, corpus, rows

A, B, C = block(0), block(1), block(2)
# Who is there before 2005, who from then on, and the links, between the topics that have these words.
CASES = {
    "offshoot": ([(A, 80)], [(A, 40), (A[:5] + B, 40)], {("split", A[-1], B[-1])}),
    "absorption": ([(A, 40), (A[:5] + B, 40)], [(A, 80)], {("merge", B[-1], A[-1])}),
    "fork": ([(A, 80)], [(A[:8] + B, 40), (A[8:] + C, 40)], {("split", A[0], B[-1]), ("split", A[0], C[-1])}),
    "unrelated": ([(A, 80)], [(B, 80)], set()),
    "newcomer": ([(A, 40)], [(A, 40), (A[:5] + B, 10)], set()),
}
PARTNERS = {"split": ([(A + B, 80)], [(A, 40), (B, 40)]), "merge": ([(A, 40), (B, 40)], [(A + B, 80)])}


def fitted(before, after, **options):
    others = [(block(number), 25) for number in range(3, 7)]
    story = {year: others + (before if year < 2005 else after) for year in range(2002, 2008)}
    return SDDM(**COLUMNS).fit(corpus(story, **options))


def having(model, word):
    return model.search(word)[0]["topic_id"]


@pytest.mark.parametrize("case", CASES)
def test_a_topic_is_linked_to_the_one_with_which_it_exchanged_documents(case):
    before, after, links = CASES[case]
    model = fitted(before, after)
    found = {(row["kind"], row["period"], row["parent"], row["child"]) for row in rows(model, "lineage")}
    assert found == {(kind, "2005", having(model, parent), having(model, child)) for kind, parent, child in links}


@pytest.mark.parametrize("kind", PARTNERS)
def test_two_subjects_that_part_or_grow_together_are_linked(kind):
    model = fitted(*PARTNERS[kind])
    assert {(row["kind"], row["period"]) for row in rows(model, "lineage")} == {(kind, "2005")}
    linked = {row[end] for row in rows(model, "lineage") for end in ("parent", "child")}
    assert {having(model, A[0]), having(model, B[0])} <= linked


@pytest.mark.parametrize(("before", "after"), [CASES["offshoot"][:2], *PARTNERS.values()])
def test_nothing_is_claimed_when_the_dates_are_shuffled(before, after):
    assert rows(fitted(before, after, shuffled=True), "lineage") == []
