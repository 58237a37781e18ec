"""Scanners as they come out of the box.

Keys carry their own times and the page's timers wait for the last key, so a busy machine does not slow the scanner.
"""

from contextlib import suppress

import pytest
from playwright.sync_api import Error, expect

from planning.access.badges import code_hash
from shopfloor.bookings.routine.scans import operation_code
from tests.shop import make_released, plan_now

pytestmark = pytest.mark.django_db(transaction=True)
TERMINAL = "/cells/C1/terminal/"
ALT = 1
NAMED = {"\r": ("Enter", 13), "\t": ("Tab", 9), " ": (" ", 32)}
TIMERS_WAIT_FOR_THE_SCANNER = """
window.setTimeout = (run, delay, ...given) => {
  const timer = setInterval(() => {
    if (window.scannerIsTyping) return;
    clearInterval(timer);
    run(...given);
  }, delay);
  return timer;
};
"""


class Scanner:
    def __init__(self, page):
        self.page, self.browser = page, page.context.new_cdp_session(page)
        page.add_init_script(TIMERS_WAIT_FOR_THE_SCANNER)

    def send(self, events, gap=0.005):
        began = self.page.evaluate("window.scannerIsTyping = true; Date.now()") / 1000
        for number, event in enumerate(events):
            self.browser.send("Input.dispatchKeyEvent", {"timestamp": began + number * gap, **event})
        with suppress(Error):  # The keys may have led to a new page, whose timers do not wait.
            self.page.evaluate("window.scannerIsTyping = false")

    def type(self, text, **pace):
        self.send((event for letter in text for event in self.key(letter)), **pace)

    def key(self, letter):
        name, number = NAMED.get(letter, (letter, 0))
        pressed = {"key": name, "windowsVirtualKeyCode": number}
        return [{"type": "keyDown", "text": letter, **pressed}, {"type": "keyUp", **pressed}]

    def alt_code(self, letter, on_windows):
        alt = {"key": "Alt", "code": "AltLeft", "windowsVirtualKeyCode": 18}
        yield {"type": "rawKeyDown", "modifiers": ALT, **alt}
        for digit in f"{ord(letter):03}":
            for kind in ("rawKeyDown", "keyUp"):
                yield {"type": kind, "modifiers": ALT, "key": digit, "code": f"Numpad{digit}", "isKeypad": True}
        yield {"type": "keyUp", **alt}
        if on_windows:
            yield {"type": "char", "text": letter, "key": NAMED.get(letter, letter)[0]}


@pytest.fixture
def shop(cell):
    """The screen offers to clamp A, and the traveller in hand is another order's."""
    make_released(cell, "A")
    plan_now(cell, "due-date")
    return operation_code(make_released(cell, "M-0042").operations.get())


@pytest.fixture
def scanner(shop, open_as):
    scanner = Scanner(open_as("operator", 1280, 800))
    scanner.page.goto(TERMINAL)
    return scanner


def assert_only_the_traveller_is_booked(cell, page):
    expect(page.locator("#last")).to_contain_text("Clamped M-0042")
    expect(page.locator("#failures li")).to_have_count(0)
    assert list(cell.bookings.values_list("kind", "order")) == [("clamp", "M-0042")]


WAYS = {
    "Enter": lambda scanner, code: scanner.type(f"{code}\r"),
    "Tab": lambda scanner, code: scanner.type(f"{code}\t"),
    "no suffix": lambda scanner, code: scanner.type(code),
    "Tab and two Enters": lambda scanner, code: scanner.type(f"{code}\t\r\r"),
    "a blank and an AIM prefix": lambda scanner, code: scanner.type(f" ]C0{code}\r"),
    "a Russian keyboard": lambda scanner, code: scanner.type(code.translate(str.maketrans("TRVS", "ЕКМЫ")) + "\r"),
    "Alt codes on Windows": lambda scanner, code: scanner.send(
        [*(event for letter in code for event in scanner.alt_code(letter, True)), *scanner.key("\r")]
    ),
    "Alt codes with Enter as one": lambda scanner, code: scanner.send(
        event for letter in f"{code}\r" for event in scanner.alt_code(letter, True)
    ),
    "Alt codes elsewhere": lambda scanner, code: scanner.send(
        event for letter in code for event in scanner.alt_code(letter, False)
    ),
}


@pytest.mark.long
def test_no_kind_of_scanner_presses_the_button_that_has_the_focus(cell, shop, scanner, clock):
    page = scanner.page
    for name, way in WAYS.items():
        page.goto(TERMINAL)
        page.locator("#card-done").focus()
        way(scanner, shop)
        expect(page.locator("#last"), name).to_contain_text("Clamped M-0042")
        assert list(cell.bookings.filter(undone_at=None).values_list("order", flat=True)) == ["M-0042"], name
        page.get_by_role("button", name="Undo").click()
        expect(page.locator("#last")).to_contain_text("Nothing is booked yet")
        clock.shift(5)


def test_a_scan_into_a_dialogs_field_does_not_send_that_form(cell, shop, scanner):
    scanner.page.goto(f"{TERMINAL}magazine/")
    scanner.page.locator("[hx-get$='/pocket/6/']").click()
    scanner.page.get_by_label("This pocket really holds").select_option("T3")
    scanner.page.get_by_label("This pocket really holds").focus()
    scanner.type(f"{shop}\r")
    assert_only_the_traveller_is_booked(cell, scanner.page)


def test_a_person_still_types_a_pin_and_presses_a_button_by_keyboard(cell, users, scanner):
    page = scanner.page
    cell.badges.create(membership=users["planner"].memberships.get(), kind="pin", code_hash=code_hash(cell, "4711"))
    page.get_by_role("button", name="Who is working?").click()
    expect(page.get_by_label("Badge or PIN", exact=True)).to_be_visible()
    scanner.type("4711\r", gap=0.1)
    expect(page.locator("#corner")).to_contain_text("planner")
    page.reload()
    page.locator("#card-done").press("Enter")
    expect(page.locator("#last")).to_contain_text("Clamped A")


def test_an_order_number_opens_the_order_and_an_unknown_code_is_shown(cell, scanner, shot):
    page = scanner.page
    scanner.type("M-0042\t")
    expect(page.get_by_role("dialog")).to_contain_text("Order M-0042")
    shot(page, "terminal-order")
    page.get_by_role("dialog").get_by_role("button", name="Clamped").click()
    assert_only_the_traveller_is_booked(cell, page)
    scanner.type("4006381333931\r")
    expect(page.locator("#failures")).to_contain_text('The scanner read "4006381333931"')
