from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from schemas.receipt import Span
from sync.spans import gaps, merged

SPAN = st.builds(Span, st.integers(0, 30), st.integers(0, 30))


def revisions(spans):
    return {revision for span in spans for revision in range(span.after + 1, span.upto + 1)}


@given(st.lists(SPAN))
def test_merging_keeps_the_revisions_and_leaves_no_neighbours(spans):
    assert revisions(merged(spans)) == revisions(spans)
    assert all(first.upto < second.after for first, second in pairwise(merged(spans)))


@given(SPAN, st.lists(SPAN, max_size=4))
def test_gaps_are_the_difference_of_sets(whole, covered):
    assert revisions(gaps(whole, covered)) == revisions([whole]) - revisions(covered)
    assert all(span.after < span.upto for span in gaps(whole, covered))
