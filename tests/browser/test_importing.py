from playwright.sync_api import expect

from tests.imports.files import ORDER_HEADER, SAMPLES, daily_list, lines


def choose(page, label, content):
    page.get_by_label(label, exact=True).set_input_files(
        {"name": "list.csv", "mimeType": "text/csv", "buffer": content}
    )


def test_the_planner_mends_a_refused_list_with_a_mapping_and_confirms_its_preview(cell, open_as, shot):
    daily_list(cell, "M001230,001234,9,2027-01-14", "M000900,001234,1,2027-01-14")
    page = open_as("planner")
    page.goto("/cells/C1/imports/")
    choose(page, "File", lines(ORDER_HEADER, "M1,A,many,2027-01-14", "M2,,1,03/02/2027"))
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("cell", name='"many" is not a number')).to_be_visible()
    shot(page, "import-refused")

    headless = (SAMPLES / "orders-mapics.csv").read_bytes().split(b"\n", 1)[1]
    page.get_by_role("link", name="Back to imports").click()
    page.get_by_role("link", name="Orders mapping").click()
    for place, name in enumerate(["order", "item", "description", "ORQTY", "QTDEV", "QTYRC", "due", "status"], 1):
        page.get_by_label(name, exact=True).fill(str(place))
    choose(page, "Sample file", headless)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", name="The sample gives 4 rows")).to_be_visible()
    shot(page, "import-mapping")

    page.get_by_role("link", name="Back to imports").click()
    shot(page, "imports")
    choose(page, "File", headless)
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("row", name="closed M000900")).to_be_visible()
    shot(page, "import-preview")
    page.get_by_role("button", name="Confirm import").click()
    expect(page.get_by_role("link", name="Go to the release list")).to_be_visible()
    assert cell.orders.filter(status="open").count() == 4


def test_the_planner_chooses_columns_from_the_files_own_headings(cell, open_as, shot):
    page = open_as("planner")
    page.goto("/cells/C1/imports/")
    choose(page, "File", lines("Week 2", "Bon;Onderdeel;Stuks;Klaar op", "M1;001234;4;14-1-2027"))
    page.get_by_role("button", name="Preview").click()
    for label, heading in {
        "Order": "A: Bon",
        "Item": "B: Onderdeel",
        "Quantity": "C: Stuks",
        "Due": "D: Klaar op",
    }.items():
        page.get_by_label(label, exact=True).select_option(label=heading)
    shot(page, "import-columns")
    page.get_by_role("button", name="Read again").click()
    expect(page.get_by_role("row", name="added M1")).to_contain_text("4 of 001234, due 2027-01-14")


def test_the_api_reference_loads_nothing_from_elsewhere(cell, open_as, live_server, shot):
    page, addresses = open_as("viewer"), []
    page.on("request", lambda request: addresses.append(request.url))
    page.goto("/api/docs/#/imports/imports_send")
    expect(page.get_by_text("Import a file, all or nothing")).to_be_visible()
    shot(page, "api-docs")
    assert not [address for address in addresses if not address.startswith((live_server.url, "data:"))]
