import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIClient

from planning.access.tokens import issue_token
from planning.reader.limits import MAX_BYTES
from tests.imports.files import (
    EXPECTED_ORDERS,
    ORDER_HEADER,
    SAMPLES,
    daily_list,
    field_sample,
    lines,
    sample,
    table,
    xlsx,
)
from tests.shop import make_cell

ROOT = "/api/v1/cells/C1/"
ORDERS = f"{ROOT}imports/orders/"
AS_CURL_SENDS_IT = "application/x-www-form-urlencoded"


def send(api, content, query="", address=ORDERS, content_type=AS_CURL_SENDS_IT):
    return api.post(f"{address}{query}", content, content_type=content_type)


@pytest.mark.parametrize("content_type", [AS_CURL_SENDS_IT, "text/csv; charset=utf-8", "application/json"])
def test_a_raw_body_is_read_whatever_its_content_type(cell, api, content_type):
    content = (SAMPLES / "orders-mapics-ebcdic.txt").read_bytes()
    reply = api.generic("POST", ORDERS, content, CONTENT_TYPE=content_type)
    assert (reply.status_code, reply.data["outcome"], reply.data["counts"]["added"]) == (200, "imported", 4)
    assert cell.orders.count() == 4


def test_a_form_with_a_workbook_is_read(cell, api):
    reply = api.post(ORDERS, {"file": SimpleUploadedFile("list.xlsx", xlsx(table("orders")))}, format="multipart")
    assert (reply.data["filename"], cell.orders.count()) == ("list.xlsx", 4)


@pytest.mark.parametrize("body", [EXPECTED_ORDERS, {"rows": EXPECTED_ORDERS}])
def test_json_rows_are_read(cell, api, body):
    assert api.post(ORDERS, body).data["summary"] == "4 added."


def test_a_file_of_several_megabytes_is_taken(cell, api):
    assert send(api, sample("orders") + b" " * 5_000_000).status_code == 200


def test_the_last_slash_may_be_missing(cell, api):
    assert send(api, sample("orders"), address=ORDERS.rstrip("/")).status_code == 200


@pytest.mark.parametrize("query", ["?check=1", "?check=true", "?check"])
def test_a_check_only_reports(cell, api, query):
    report = send(api, sample("orders"), query).data
    assert (report["outcome"], report["counts"]["added"], report["id"]) == ("checked", 4, None)
    assert (cell.orders.count(), cell.items.count(), cell.imports.count()) == (0, 0, 0)


def test_a_misspelt_or_misplaced_check_imports_nothing(cell, api):
    assert send(api, sample("orders"), "?chek=1").data["errors"][0]["field"] == "chek"
    form = {"file": SimpleUploadedFile("a.csv", sample("orders")), "check": "1"}
    assert api.post(ORDERS, form, format="multipart").status_code == 400
    assert not cell.orders.exists()


def test_a_refusal_lists_the_bad_rows(cell, api):
    reply = send(api, lines(ORDER_HEADER, "M1,A,x,2027-01-14"))
    assert reply.status_code == 400
    cause, said = '"x" is not a number', {"code": "reader.no_number", "values": {"cell": '"x"'}}
    assert reply.json() == {
        "code": "bad_file",
        "detail": "Nothing was imported: 1 row is wrong.",
        "detail_said": {"code": "reader.bad_rows", "values": {"count": 1}},
        "errors": [{"row": 2, "field": "quantity", "message": cause, "message_said": said}],
    }
    stored = api.get(f"{ROOT}imports/history/{cell.imports.get().pk}/").json()
    assert (stored["summary_said"], stored["faults"][0]["cause_said"]) == (reply.json()["detail_said"], said)


def test_a_stored_report_keeps_the_codes_of_its_changes_and_notes(cell, api):
    pk = send(api, lines(ORDER_HEADER, "M1,A,4,2027-01-14")).data["id"]
    report = api.get(f"{ROOT}imports/history/{pk}/").json()
    assert report["changes"][0]["detail_said"] == {
        "code": "imports.new_order",
        "values": {"quantity": 4, "item": "A", "due": "2027-01-14"},
    }
    assert [said["code"] for said in report["notes_said"]] == ["imports.no_routing"]


def test_a_file_past_the_limit_gets_413(cell, api):
    reply = send(api, bytes(MAX_BYTES + 1))
    assert (reply.status_code, "20 MB" in reply.data["detail"]) == (413, True)


def test_a_drastic_list_gets_409_and_can_be_confirmed_in_two_ways(cell, api):
    daily_list(cell, "M1,A,1,2027-01-14")
    reply = api.post(ORDERS, [])
    assert (reply.status_code, reply.data["code"], cell.orders.get().status) == (409, "needs_confirmation", "open")
    (waiting,) = api.get(f"{ROOT}imports/?outcome=waiting").data["results"]
    assert api.post(f"{ROOT}imports/history/{waiting['id']}/confirm/").data["summary"] == "1 closed."
    assert api.post(f"{ORDERS}?confirm=1", []).data["outcome"] == "imported"


def test_a_mapping_is_saved_and_options_overrule_it(cell, api):
    mapping = {"columns": {"order": "1", "item": "2", "quantity": "3", "due": "4"}, "date_order": "dmy"}
    assert api.put(f"{ORDERS}mapping/", mapping).status_code == 200
    assert api.get(f"{ORDERS}mapping/").data["columns"] == mapping["columns"]
    send(api, b"M1,A,1,3/2/2027", "?date_order=mdy")
    assert cell.orders.get().due.isoformat() == "2027-03-02"


def test_an_export_is_a_download(cell, api):
    reply = api.get(f"{ROOT}exports/fixtures/", HTTP_ACCEPT="text/csv")
    assert reply["Content-Disposition"] == 'attachment; filename="C1-fixtures.csv"'
    assert reply.content.decode("utf-8-sig") == "fixture,count\r\nA,2\r\nB,2\r\n"


def test_an_import_token_imports_and_polls_in_its_cell_until_it_is_revoked(cell, users):
    make_cell("C2").memberships.create(user=users["mapics"], role="api-client")
    api = APIClient(HTTP_AUTHORIZATION=f"Token {issue_token(users['mapics'], 'Nightly', cell, import_only=True)}")
    assert send(api, sample("orders")).status_code == 200
    assert api.get(f"{ROOT}events/").status_code == 200
    assert api.get(f"{ROOT}exports/orders/").status_code == 403
    assert send(api, sample("orders"), address=ORDERS.replace("C1", "C2")).status_code == 404
    cell.api_tokens.update(revoked_at=cell.imports.get().at)
    assert send(api, sample("orders")).status_code == 401


def test_the_report_shows_rows_as_understood_with_the_unit_of_time_and_the_cells_zone(cell, api):
    def sample(address, content):
        return api.post(f"/api/v1/cells/C1/imports/{address}", content, content_type="text/csv").data["sample"]

    (operation,) = sample("routings/?check=1&time_unit=h:mm", field_sample("routings-clock-time.csv"))
    assert (operation["row"], operation["minutes"]) == (2, 90)
    assert sample("orders/", lines(ORDER_HEADER, "M1,A,1,2027-01-13T23:00:00Z"))[0]["due"] == "2027-01-14"


def test_a_saved_device_picks_this_cells_machine(cell, api):
    api.put("/api/v1/cells/C1/imports/magazine/mapping/", {"device": "mill-a"})
    api.post("/api/v1/cells/C1/imports/magazine/", field_sample("assets-two-machines.xml"), content_type="text/xml")
    assert dict(cell.magazine.values_list("tool__code", "pocket")) == {"T7": 1, "T8": 2}


def test_a_job_list_comes_with_its_date_and_may_add_what_is_lacking(cell, api):
    content, address = lines("job,item,minutes,tools", "1,X,30,T90"), f"{ROOT}imports/jobs/"
    assert send(api, content, "?due=soon", address).status_code == 400
    checked = send(api, content, "?due=2027-01-20&check", address)
    assert checked.data["lacking"] == {"tools": ["T90"], "fixtures": ["Default"]}
    assert send(api, content, "?due=2027-01-20&create_missing&default_fixture=Cube", address).status_code == 200
    assert (cell.orders.get().due.day, cell.fixtures.get(code="Cube").count) == (20, cell.pallet_places)
    assert api.get(f"{ROOT}exports/jobs/").status_code == 404


def test_a_form_may_hold_several_nc_programs(cell, api):
    files = [SimpleUploadedFile(f"{name}.nc", b"T1 M6") for name in "ab"]
    assert api.post(f"{ROOT}imports/programs/", {"file": files}, format="multipart").data["summary"] == "2 added."
