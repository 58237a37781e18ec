import io
import json

import pytest

from fmccell.cli import main

# Jobs 1 and 3 share a tool, as do 3 and 2: only 1 3 2 and its mirror need as few as two switches.
MATRIX = "3\n4\n2\n1 0 0\n1 0 1\n0 1 1\n0 1 0\n"


@pytest.fixture
def sequence(tmp_path, capsys):
    def run(content, *options):
        path = tmp_path / "matrix.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return main(["sequence", str(path), *options]), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    "content",
    [MATRIX, MATRIX.replace("\n", " "), MATRIX.replace("\n", "\r\n").encode("utf-8-sig"), MATRIX.encode("utf-16")],
    ids=["lines", "one line", "BOM and CRLF", "UTF-16"],
)
def test_json_holds_the_jobs_from_one_and_the_switches(sequence, content):
    status, out, _ = sequence(content, "--json", "--seconds", "5", "--seed", "3")
    assert status == 0
    assert json.loads(out) in ({"sequence": jobs, "switches": 2} for jobs in ([1, 3, 2], [2, 3, 1]))


def test_standard_input_is_read_and_a_proven_optimum_is_called_so(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(MATRIX.encode())))
    assert main(["sequence", "-", "--iterations", "100", "--threads", "1"]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "Sequence: 1 3 2",
        "Tool switches after the first filling: 2 (no sequence has fewer)",
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "must begin with three numbers"),
        ("jobs tools capacity", "number of jobs must be a whole number"),
        ("0 2 2", "number of jobs must be a whole number from 1"),
        ("1 -2 2 1 1", "number of tools must be a whole number"),
        ("1 1 2.5 1", "magazine capacity must be a whole number"),
        ("1 1 " + "9" * 5000 + " 1", "magazine capacity must be a whole number"),
        (b"\x89PNG \xff \x00 \x01", "number of jobs must be a whole number"),
        (MATRIX[:-2], "12 entries, but the file has 11"),
        (MATRIX + "1", "12 entries, but the file has 13"),
        (MATRIX.replace("0 1 1", "0 2 1"), "tool 3 and job 2 must be 0 or 1, not '2'"),
        (MATRIX.replace("1 0 0", "1 0 1"), "Job 3 needs 3 tools, but the magazine holds only 2"),
        ("3 4 2\n1 1 0 0\n0 0 1 1\n0 1 1 0\n", "needs a row for each tool"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_file_gets_one_message_that_names_the_cause(sequence, content, cause):
    status, out, err = sequence(content)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert cause in err


def test_a_missing_file_is_named(tmp_path, capsys):
    assert main(["sequence", str(tmp_path / "absent.txt")]) == 1
    assert "absent.txt: No such file" in capsys.readouterr().err


@pytest.mark.parametrize(
    "option", ["--seconds=-1", "--seconds=nan", "--seconds=inf", "--iterations=-5", "--threads=0", "--seed=x"]
)
def test_a_bad_number_is_refused(sequence, capsys, option):
    with pytest.raises(SystemExit, match="2"):
        sequence(MATRIX, option)
    assert f"argument {option.split('=')[0]}:" in capsys.readouterr().err
