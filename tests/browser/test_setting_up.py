from datetime import timedelta
from random import Random

from django.utils import timezone
from playwright.sync_api import expect

from planning.models import Cell
from shopfloor.engine import validate
from tests.imports.files import sheets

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

        follow_checklist(page, "Add items")
        fill(page, Item="001234", Operation="10", Minutes="45", Fixture="Vice", Tools="T1, T2 = 4.5")
        press(page, "Save")
        expect(page.get_by_text("Operation 10", exact=True)).to_be_visible()
        shot(page, "setup-routing")

        follow_checklist(page, "Add tools")
        fill(page, Tool="T1", Description="Face mill", Slots="3")
        press(page, "Save and add another")
        fill(page, Tool="T2", Life_minutes="60")
        press(page, "Save")

        follow_checklist(page, "Add fixtures")
        fill(page, Fixture="Vice", Count="2")
        press(page, "Save")

        follow_checklist(page, "Enter an order")
        fill(page, Item="001234", Quantity="3", Order_number="A-1")
        press(page, "Add and preview")
        press(page, "Release 1 order")

        page.get_by_role("link", name="Set-up", exact=True).click()
        expect(page.get_by_role("heading", name="Machining centre is set up")).to_be_visible()
        page.get_by_role("link", name="See the plan").click()
        expect(page.locator("main")).to_contain_text("A-1")
        shot(page, "setup-first-plan")


def made_up_files():
    """Job sheets that name tool sets and give no unit, date or fixture, and sets with no header."""
    chance = Random(0)
    sets = [[f"TL{n}", *(f"TA{tool:05}" for tool in chance.choices(range(150), k=n % 30))] for n in range(1, 100)]
    items = [[f"A{n}", f"TL{chance.randint(1, 99)}", chance.randint(20, 200)] for n in range(20)]

    def jobs(count):
        return [["Job", "Item", "TL", "Processing Time"], *([1000 + n, *chance.choice(items)] for n in range(count))]

    return {"jobs": sheets(Small=jobs(40), Large=jobs(90)), "tool-sets": sheets(Sheet1=sets)}


def test_a_shops_own_two_files_give_a_valid_plan_within_twelve_forms(browser, live_server, worker, shot):
    files, sent = made_up_files(), []

    def upload(kind, link):
        page.get_by_role("link", name="Set-up", exact=True).click()
        page.get_by_role("link", name=link).click()
        page.get_by_label("File", exact=True).set_input_files({"name": "a.xlsx", "mimeType": "", "buffer": files[kind]})
        press(page, "Preview")

    with browser.new_context(base_url=live_server.url, viewport={"width": 1366, "height": 768}) as context:
        page = context.new_page()
        page.on("request", lambda request: request.method == "POST" and sent.append(request.url))
        page.goto("/")
        fill(page, Username="admin", Password=PASSWORD, Password_again=PASSWORD)
        press(page, "Create administrator")
        fill(page, Code="MC1", Name="Machining centre")
        press(page, "Create cell")
        expect(page.get_by_role("heading", name="Steps to the first plan")).to_be_visible()
        Cell.objects.update(search_seconds=0.2)

        upload("jobs", "a job list")
        page.get_by_label("Unit of time").select_option("minutes")
        fill(page, Due_date=str(timezone.localdate() + timedelta(days=10)))
        shot(page, "setup-questions")
        press(page, "Read again")
        shot(page, "setup-jobs")
        press(page, "Confirm import")
        upload("tool-sets", "tool sets")
        shot(page, "setup-tool-sets")
        press(page, "Confirm import")

        page.get_by_role("link", name="Next step").click()
        page.get_by_role("link", name="Release orders").click()
        expect(page.locator("#preview")).to_contain_text("Tools to prepare")
        shot(page, "setup-release")
        page.locator("#decision > .commit button").click()
        expect(page.locator("#notices")).to_contain_text("Released")
        expect(page.locator("#plan-status")).to_have_text("")

    cell = Cell.objects.get()
    run = cell.plan_runs.filter(status="done").first()
    assert len(sent) <= 12
    assert len(run.plan.loads) == cell.orders.filter(status="released").count() > 5
    assert any(task.tool for task in run.plan.tasks)
    assert validate(run.problem, run.plan) == []
