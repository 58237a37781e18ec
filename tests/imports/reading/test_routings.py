import pytest

from tests.imports.files import column, lines, refusal, rows

HEADER = "item;operation;minutes;fixture"


@pytest.mark.parametrize(
    "text",
    [
        "tools\nA;10;30;F;T1 T2",
        "tools\nA;10;30;F;T1, T2",
        'tools\nA;10;30;F;"T1;T2"',
        'tools\nA;10;30;F;"T1\nT2"',
        "tool\nA;10;30;F;T1\nA;10;30;F;T2",
        "tool\nA;10;30;F;T1\nA;10;;;T2",
        "tool\nA;10;30;F;T1\n;;;;T2",
        "Tool 1;Tool 2;Tool 3\nA;10;30;F;T1;T2;",
    ],
)
def test_tools_come_as_a_list_in_columns_or_one_row_each(text):
    assert column("tools", "routings", lines(f"{HEADER};{text}")) == [["T1", "T2"]]


@pytest.mark.parametrize(
    "text",
    [
        "tools;cutting minutes\nA;10;30;F;T1 T2;2,5 4",
        "tools;cutting minutes\nA;10;30;F;T1,T2;2.5,4",
        "tools;cutting minutes\nA;10;30;F;T1 T2;T2=4 T1=2,5",
        "tools\nA;10;30;F;T1:2,5 T2:4",
        "tool;cutting minutes\nA;10;30;F;T1;2,5\nA;10;30;F;T2;4",
    ],
)
def test_cutting_minutes_go_to_their_tools(text):
    assert column("cutting_minutes", "routings", lines(f"{HEADER};{text}")) == [{"T1": 2.5, "T2": 4}]


def test_a_known_tool_is_not_split_at_its_blank_or_comma():
    content = lines(f"{HEADER};tools", "A;10;30;F;EM 8,5")
    assert column("tools", "routings", content, known_tools=frozenset({"EM 8,5"})) == [["EM 8,5"]]


def test_operations_follow_their_numbers_and_keep_their_zeros():
    content = lines(f"{HEADER};tools", "001234;100;1;F;T1", "001234;0020;1;F;none")
    assert [(row["item"], row["operation"], row["tools"]) for row in rows("routings", content)] == [
        ("001234", "0020", []),
        ("001234", "100", ["T1"]),
    ]


def test_where_an_x_marks_unattended_an_empty_cell_does_not():
    content = lines(f"{HEADER};tools;unattended", "A;10;1;F;T1;x", "A;20;1;F;T1;")
    assert column("unattended", "routings", content) == [True, False]


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        ("A;10;30;F;T1;\nA;10;35;F;T2;", "minutes", "differs from row 2"),
        ("A;10;30;F;T1;\nA;0010;35;F;T2;", "minutes", "differs from row 2"),
        ("A;10;30;F;T1;\n;20;30;F;T2;\n;10;30;F;T3;", "item", "is empty"),
        ("A;10;30;F;T1 T2;4", "cutting_minutes", "one figure for each of the 2 tools"),
        ("A;10;30;F;T1;T9=4", "cutting_minutes", "not among the operation's tools"),
        ("A;10;30;F;T1;31", "cutting_minutes", "longer than the whole load"),
        ("A;10;0;F;T1;", "minutes", "less than"),
        pytest.param("\n".join(f"A;{n};1;F;T1;" for n in range(1, 52)), "operation", "more than 50", id="too long"),
    ],
)
def test_a_routing_that_contradicts_itself_is_refused(text, name, cause):
    (fault,) = refusal("routings", lines(f"{HEADER};tools;cutting_minutes", text)).faults
    assert fault.column == name
    assert cause in fault.cause
