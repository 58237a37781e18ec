import pytest

from planning.masterdata import routings
from planning.masterdata.routings import OPERATION_FIELDS, save_item
from shopfloor.demo.furnish import add_item
from tests.forms.paper import form_in, opened
from tests.shop import operation


@pytest.fixture
def item(cell):
    return add_item(cell, "I", "Bracket", [operation("10"), operation("20", tools=["T2"]), operation("30")])


@pytest.fixture
def form(item, signed_in):
    return opened(signed_in("planner"), f"/cells/C1/setup/items/{item.pk}/")


def meanwhile(item, codes="10 20 30", **changes):
    """Someone else stores a routing of those operations, with the `changes` in operation 20."""
    stored = {step.code: {name: getattr(step, name) for name in OPERATION_FIELDS} for step in item.operations.all()}
    stored["20"] |= changes
    steps = [stored.get(code, {"code": code, "minutes": 5, "fixture": "B"}) for code in codes.split()]
    save_item(item.cell, "mapics", item, {"operations": steps})


def typed(place, **fields):
    return {f"form-{place}-{name}": value for name, value in fields.items()}


def routing(item, *fields):
    return list(item.operations.values_list("code", *fields, flat=not fields))


def test_a_change_reaches_an_operation_that_someone_else_has_renumbered(item, form):
    item.operations.filter(code="20").update(code="25")
    assert form.send(**typed(1, minutes="9")).status_code == 302
    assert routing(item, "minutes") == [("10", 60), ("25", 9), ("30", 60)]


def test_a_form_whose_item_was_deleted_says_that_nothing_was_saved(item, form):
    item.delete()
    page = form.send(description="Arm")
    assert (page.status_code, "Nothing was saved" in page.text) == (404, True)


def test_two_changes_to_one_operation_both_hold(item, form):
    meanwhile(item, minutes=45, tools=["T3", "T4"], tool_minutes={"T3": 2.5}, unattended=False)
    assert form.send(description="Arm", **typed(1, fixture="B")).status_code == 302
    stored = routing(item, "minutes", "fixture", "tools", "tool_minutes", "unattended")[1]
    assert stored == ("20", 45, "B", ["T3", "T4"], {"T3": 2.5}, False)


NEW = {"code": "25", "minutes": "9", "fixture": "A"}


@pytest.mark.parametrize(
    ("theirs", "mine", "result"),
    [
        ("5 10 20 30 40", {}, "5 10 20 30 40"),
        ("10 30", {}, "10 30"),
        ("30 10 20", typed(0, minutes="7"), "30 10 20"),
        ("10 15 20 30", typed(2, DELETE="on"), "10 15 20"),
        ("10 30", typed(1, DELETE="on"), "10 30"),
        ("10 20 30 40", typed(3, **NEW), "10 20 30 40 25"),
        ("10 20 30 40", typed(3, **NEW, ORDER="2"), "10 20 25 30 40"),
        ("10 15 20 30", typed(2, ORDER="0"), "30 10 15 20"),
        ("10 15 20 30", typed(1, code="21"), "10 15 21 30"),
    ],
)
def test_operations_that_someone_else_added_removed_or_moved_stay_so(item, form, theirs, mine, result):
    meanwhile(item, theirs)
    assert form.send(**mine).status_code == 302
    assert routing(item) == result.split()


@pytest.mark.parametrize(
    ("theirs", "changes", "mine", "words", "result"),
    [
        ("5 10 20 30", {"minutes": 45}, typed(1, minutes="9"), "changed this to “45”", "5:5 10:60 20:9 30:60"),
        ("10 30", {}, typed(1, minutes="9"), "has removed operation 20", "10:60 20:9 30:60"),
        ("10 20 30", {"minutes": 45}, typed(1, DELETE="on"), "has changed operation 20", "10:60 30:60"),
        ("10 20 25 30", {}, typed(3, **NEW, ORDER="2"), "changed this to “5”", "10:60 20:60 25:9 30:60"),
        ("20 10 30", {}, typed(2, ORDER="0"), "operations to 20, 10, 30", "30:60 10:60 20:60"),
    ],
)
def test_a_clash_saves_nothing_until_it_has_been_seen(item, form, theirs, changes, mine, words, result):
    meanwhile(item, theirs, **changes)
    before = routing(item, "minutes")
    page = form.send(description="Arm", **mine)
    assert (page.status_code, routing(item, "minutes")) == (422, before)
    assert words in page.text
    assert form_in(page).send().status_code == 302
    assert " ".join(f"{code}:{minutes:g}" for code, minutes in routing(item, "minutes")) == result
    assert item.cell.items.get().description == "Arm"


def test_a_slip_of_the_pen_does_not_make_the_form_forget_what_it_showed(item, form):
    page = form.send(**typed(3, **NEW | {"minutes": "0"}))
    assert page.status_code == 422
    meanwhile(item, minutes=45)
    assert form_in(page).send(**typed(3, minutes="9")).status_code == 302
    assert routing(item, "minutes") == [("10", 60), ("20", 45), ("30", 60), ("25", 9)]


def test_an_import_that_ends_while_the_save_waits_for_the_lock_is_not_undone(item, form, monkeypatch):
    real = routings.locked_against_imports

    def after_an_import(cell):
        item.operations.filter(code="20").update(minutes=45)
        return real(cell)

    monkeypatch.setattr(routings, "locked_against_imports", after_an_import)
    assert form.send(**typed(0, minutes="7")).status_code == 302
    assert routing(item, "minutes") == [("10", 7), ("20", 45), ("30", 60)]
