from playwright.sync_api import expect

PASSWORD = "spindle-at-night"


def fill(page, **values):
    for label, value in values.items():
        page.get_by_label(label.replace("_", " "), exact=True).fill(value)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow_checklist(page, action):
    """Back to the checklist, where that action must be the one put forward."""
    page.get_by_role("link", name="Set-up", exact=True).click()
    page.locator("[aria-current=step]").get_by_role("link", name=action).click()


def test_a_new_site_gets_to_its_first_plan_by_following_the_screens(browser, live_server, worker, shot):
    screen = {"viewport": {"width": 1366, "height": 768}, "timezone_id": "America/Chicago"}
    with browser.new_context(base_url=live_server.url, **screen) as context:
        page = context.new_page()
        page.goto("/")
        shot(page, "setup-first-start")
        fill(page, Username="admin", Password=PASSWORD, Password_again=PASSWORD)
        press(page, "Create administrator")

        fill(page, Code="MC1", Name="Machining centre")
        expect(page.get_by_label("Time zone")).to_have_value("America/Chicago")
        shot(page, "setup-new-cell")
        press(page, "Create cell")
        shot(page, "setup-checklist")
        page.get_by_role("link", name="Cell", exact=True).click()
        fill(page, Search_seconds="0.2")
        press(page, "Save")

        follow_checklist(page, "Add tools")
        fill(page, Tool="T1", Description="Face mill", Slots="3")
        press(page, "Save and add another")
        fill(page, Tool="T2", Life_minutes="60")
        press(page, "Save")

        follow_checklist(page, "Add fixtures")
        fill(page, Fixture="Vice", Count="2")
        press(page, "Save")

        follow_checklist(page, "Add items")
        fill(page, Item="001234", Operation="10", Minutes="45", Fixture="Vice", Tools="T1, T2 = 4.5")
        press(page, "Save")
        expect(page.get_by_text("Operation 10", exact=True)).to_be_visible()
        shot(page, "setup-routing")

        follow_checklist(page, "Enter an order")
        fill(page, Item="001234", Quantity="3", Order_number="A-1")
        press(page, "Add and preview")
        press(page, "Release 1 order")

        page.get_by_role("link", name="Set-up", exact=True).click()
        expect(page.get_by_role("heading", name="Machining centre is set up")).to_be_visible()
        page.get_by_role("link", name="See the plan").click()
        expect(page.locator("main")).to_contain_text("A-1")
        shot(page, "setup-first-plan")
