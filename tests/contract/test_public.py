"""A program written against one release works in the next."""

from tests.contract.public import pinned, public


def test_nothing_public_is_lost_and_nothing_is_added_unawares():
    now, before = public(), pinned()
    assert sorted(before - now) == [], "users' programs rely on these"
    assert sorted(now - before) == [], "to keep these for good: python -m tests.contract.public"
