"""Nobody books what they cannot see."""

import pytest
from playwright.sync_api import expect

from planning.rulebook.model.problem import Tool
from shopfloor.bookings.routine.scans import order_code
from tests.bookings.floor import magazine, work
from tests.browser.crew import REDRAW, SMALLEST_TARGET
from tests.link.machine import Machine, MockAgent, clamped
from tests.shop import add_equipment, make_released, operation, plan_now

pytestmark = pytest.mark.django_db(transaction=True)
TERMINAL = "/cells/C1/terminal/"
SIZES = [(1280, 800), (1024, 600), (800, 480), (390, 700)]
# The browser's own verdict: whole, and with nothing painted over it.
IN_SIGHT = """lines => new Promise(done => {
    const whole = found => found.filter(one => one.isVisible && one.intersectionRatio > .97);
    const observer = new IntersectionObserver(found => {
        observer.disconnect();
        done(whole(found).map(one => one.target.textContent));
    }, {trackVisibility: true, delay: 100});
    lines.forEach(line => observer.observe(line));
})"""
# In one go: Playwright's own click scrolls the page about while it waits, and the label changes meanwhile.
TAP_UNLESS_IT_BOOKS = """(button, label) => {
    if (button.innerText === label) return false;
    const {x, y, width, height} = button.getBoundingClientRect();
    if (!button.contains(document.elementFromPoint(x + width / 2, y + height / 2))) throw "No finger can reach it";
    button.click();
    return true;
}"""
SPILLS = """() => [...document.querySelectorAll("html, #board, #board button, .topbar nav, .topbar nav a")]
    .filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.innerText.slice(0, 40))"""


@pytest.fixture
def tools(cell, count):
    """So many tools go in, each in place of another."""
    old, new = ([f"{letter}{number}" for number in range(count)] for letter in "ON")
    cell.magazine.all().delete()
    cell.magazine_slots = count
    cell.save()
    add_equipment(cell, [Tool(code) for code in old + new], old, {})
    work(make_released(cell, "A", operations=[operation(tools=new)]), "clamp")
    plan_now(cell, "due-date")
    return new


def tap_until_it_books(button, label, lines):
    """Returns the lines that were in sight on the way."""
    seen = set(lines.evaluate_all(IN_SIGHT))
    for _ in range(lines.count()):
        expect(button).to_have_css("pointer-events", "auto")
        if not button.evaluate(TAP_UNLESS_IT_BOOKS, label):
            break
        seen.update(lines.evaluate_all(IN_SIGHT))
    expect(button).to_have_text(label)
    return seen


@pytest.mark.parametrize("count", [14])
def test_a_long_card_books_only_once_every_line_has_been_in_sight(cell, tools, open_as, shot):
    page = open_as("operator")
    button, lines = page.locator("#card-done"), page.locator("#task li span:has(> b)")
    for width, height in SIZES:
        page.set_viewport_size({"width": width, "height": height})
        page.goto(TERMINAL)
        expect(button).to_contain_text("more line")
        shot(page, f"long-card-{width}")
        assert len(tap_until_it_books(button, "Tools done, and started", lines)) == lines.count() == 15, width
        assert cell.bookings.count() == 1
    page.evaluate(REDRAW)
    button.click()
    expect(page.locator("#last")).to_contain_text("Started A")
    assert sorted(magazine(cell)) == sorted(tools)


@pytest.mark.long
@pytest.mark.parametrize("count", [7])
def test_a_card_of_eight_lines_fits_and_tools_to_take_out_are_as_large_as_those_to_put_in(tools, open_as):
    page = open_as("operator")
    for width, height in SIZES[:3]:
        page.set_viewport_size({"width": width, "height": height})
        page.goto(TERMINAL)
        assert len(page.locator("#task li span:has(> b), #card-done").evaluate_all(IN_SIGHT)) == 9, width
        expect(page.locator("#card-done")).to_have_text("Tools done, and started")
        sizes = page.get_by_text("N0 in").or_(page.get_by_text("Take out O0"))
        put_in, take_out = sizes.evaluate_all("parts => parts.map(part => getComputedStyle(part).fontSize)")
        assert put_in == take_out
    for screen in ("sequence/", "night/", "pallets/", "magazine/", "orders/", "log/", ""):
        page.goto(TERMINAL + screen)
        assert (page.evaluate(SPILLS), page.evaluate(SMALLEST_TARGET) >= 48) == ([], True), screen
    page.get_by_role("button", name="Trouble").click()
    page.get_by_role("button", name="I am away").click()
    expect(page.get_by_role("dialog")).to_be_visible()


@pytest.mark.long
def test_a_list_in_a_dialog_is_guarded_too_and_a_jump_to_its_end_skips_nothing(cell, open_as):
    order = make_released(cell, "A", operations=[operation(str(code)) for code in range(1, 21)])
    page = open_as("operator", 800, 480)
    page.goto(TERMINAL)
    page.keyboard.type(order_code(order) + "\n")
    button, lines = page.locator("#dialog [hx-post]"), page.locator("#dialog li b")
    expect(button).to_contain_text("more lines")
    seen = set(lines.evaluate_all(IN_SIGHT))
    lines.last.evaluate("line => line.scrollIntoView()")
    seen |= tap_until_it_books(button, "Yes, the order is finished", lines)
    assert (len(seen), cell.bookings.exists()) == (20, False)
    button.click()
    expect(page.locator("#last")).to_contain_text("Order A is finished")


def test_no_answer_to_a_machines_question_lies_over_another(cell, clock, open_as, shot, request):
    agent = MockAgent()
    agent.start()
    request.addfinalizer(agent.stop)
    clamped(cell, "A", "P1")
    Machine(cell, clock, agent).cut(30, "P1", until="READY")
    page = open_as("operator")
    for width, height in SIZES[:3]:
        page.set_viewport_size({"width": width, "height": height})
        page.goto(TERMINAL)
        expect(page.locator("#question button")).to_have_text(["It will go on", "Cut again", "Finished all the same"])
        shot(page, f"question-{width}")
        assert page.evaluate(SPILLS) == [], width
