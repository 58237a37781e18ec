from itertools import combinations

from hypothesis import given, settings
from hypothesis import strategies as st

from shopfloor.engine.ktns import Magazine

TOOLS = "abcdef"


def fewest_insertions(room, resident, needs):
    """Tries every content of the magazine for every job."""
    contents = [frozenset(some) for size in range(room + 1) for some in combinations(TOOLS, size)]
    costs = {resident: 0}
    for needed in needs:
        fitting = (now for now in contents if needed <= now)
        costs = {now: min(cost + len(now - before) for before, cost in costs.items()) for now in fitting}
    return min(costs.values())


@settings(max_examples=150, deadline=None)
@given(st.integers(1, 4), st.data())
def test_with_one_slot_tools_ktns_equals_exhaustive_search(room, data):
    tool_sets = st.frozensets(st.sampled_from(TOOLS), max_size=room)
    resident, needs = data.draw(tool_sets), data.draw(st.lists(tool_sets, min_size=3, max_size=10))
    magazine = Magazine(room, dict.fromkeys(TOOLS, 1))
    assert magazine.insertions(resident, needs) == fewest_insertions(room, resident, needs)


def test_the_tool_needed_soonest_is_kept():
    magazine = Magazine(2, dict.fromkeys("abc", 1))
    assert magazine.after({"a", "b"}, {"c"}, [{"b"}, {"a"}]) == {"b", "c"}


def test_a_narrow_tool_stays_where_a_wide_one_has_to_go_anyway():
    magazine = Magazine(4, {"narrow": 1, "wide": 3, "new": 2})
    assert magazine.after({"narrow", "wide"}, {"new"}, [{"wide"}, {"narrow"}]) == {"narrow", "new"}
