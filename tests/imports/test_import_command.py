import json
import subprocess
import sys

import pytest

from fmccell.cli import main
from tests.imports.files import EXPECTED_ORDERS, ORDER_HEADER, SAMPLES, lines
from tests.shop import make_cell

MAPICS = str(SAMPLES / "orders-mapics.csv")


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "file").write_bytes(content)
        return str(tmp_path / "file")

    return write


def test_a_check_prints_the_rows_without_loading_django():
    program = "import sys; sys.modules['django'] = None; from fmccell.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", program, "import", "orders", "-", "--check", "--json"]
    done = subprocess.run(command, input=(SAMPLES / "orders-mapics.csv").read_bytes(), capture_output=True, check=True)
    assert json.loads(done.stdout) == {"rows": EXPECTED_ORDERS}


def test_options_describe_a_file_with_no_header(file, capsys):
    places = ["--column=order=1", "--column=item=2", "--column=quantity=3", "--column=due=4", "--date-order=dmy"]
    assert main(["import", "orders", file(b"M1;A;4;3-2-2027"), "--check", "--json", *places]) == 0
    assert json.loads(capsys.readouterr().out)["rows"][0]["due"] == "2027-02-03"


def test_bad_input_ends_with_a_message(file, capsys):
    assert main(["import", "orders", file(lines(ORDER_HEADER, "M1,A,x,1270114")), "--check"]) == 1
    assert main(["import", "orders", "no-such-file", "--check"]) == 1
    out, errors = capsys.readouterr()
    assert not out
    assert 'Row 2, column quantity: "x" is not a number' in errors
    assert "no-such-file cannot be read" in errors


def test_it_imports_into_the_only_cell_and_asks_before_closing_everything(cell, file, capsys):
    assert main(["import", "orders", MAPICS]) == 0
    assert "Imported: 4 added." in capsys.readouterr().out
    assert main(["import", "orders", file(lines(ORDER_HEADER))]) == 1
    assert "--confirm" in capsys.readouterr().err
    assert main(["import", "orders", file(lines(ORDER_HEADER)), "--confirm"]) == 0
    assert cell.orders.filter(status="closed").count() == 4


def test_with_several_cells_one_must_be_named_and_a_check_keeps_nothing(cell, capsys):
    make_cell("C2")
    assert main(["import", "orders", MAPICS]) == 1
    assert "--cell: C1, C2" in capsys.readouterr().err
    assert main(["import", "orders", MAPICS, "--cell", "C1", "--check", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["rows"], report["counts"]["added"]) == (EXPECTED_ORDERS, 4)
    assert not cell.orders.exists()


def test_nc_programs_may_be_several_files(tmp_path, capsys):
    (tmp_path / "lid.nc").write_text("T7 M6\nM98 P5\nM30")
    (tmp_path / "O5.nc").write_text("N1T15M6\nM99")
    files = [str(tmp_path / name) for name in ("lid.nc", "O5.nc")]
    assert main(["import", "programs", *files, "--check", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"rows": [{"program": "lid", "tools": ["7", "15"]}]}
    assert main(["import", "tools", *files, "--check"]) == 1


def test_flags_answer_what_a_job_list_leaves_open(file, capsys):
    jobs = ["J1,P,20,3,5,T1,Painting", "J2,P,many,0,5,T1,Open"]
    path = file(lines("Job,Item,Qty,Qty Shipped,Hours,Tools,Status", *jobs))
    answers = ["--time-per", "lot", "--ignore", "Qty Shipped", "--status", "painting=hold", "--skip-bad-rows"]
    main(["import", "jobs", path, "--check", "--json", *answers])
    printed = json.loads(capsys.readouterr().out)
    assert [(row["quantity"], row["minutes"], row["ready"]) for row in printed["rows"]] == [(20, 15, False)]
    assert printed["skipped"] == ["J2"]
