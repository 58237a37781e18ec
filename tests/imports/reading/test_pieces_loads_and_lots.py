import pytest

from tests.imports.files import column, field_sample, lines, refusal, rows


def routing(heading, time, parts=4):
    return lines(f"Item;Operation;Fixture;Tools;Parts per load;{heading}", f"P;10;A;T1 T2;{parts};{time}")


def jobs(heading, *written):
    return lines(f"Job,Item,Qty,Tools,{heading}", *(f"J{n},P,{qty},T1,{time}" for n, (qty, time) in enumerate(written)))


def test_the_time_of_a_piece_is_multiplied_by_the_parts_per_load():
    assert column("minutes", "routings", field_sample("routings-per-piece.csv")) == [24, 20]


def test_the_hours_of_a_lot_are_divided_among_its_parts():
    found = rows("jobs", field_sample("jobs-lot-hours.csv"))
    assert [(row["quantity"], row["minutes"]) for row in found] == [(20, 15), (4, 45)]


@pytest.mark.parametrize(
    ("heading", "time", "load"),
    [
        ("Min/pc", "6", 24),
        ("Run time (min/part)", "6", 24),
        ("Cycle time per part (s)", "3", 0.2),
        ("Std hours per unit", "0,1", 24),
        ("MINUTES_EACH", "6", 24),
        ("Stückzeit (min)", "6", 24),
        ("Minutes per pallet", "6", 6),
        ("Minutes", "6", 6),
        ("Cycle time (min)", "6", 6),
        ("Total hours;Batch size", "2;20", 24),
    ],
)
def test_a_heading_says_what_the_time_is_for(heading, time, load):
    assert column("minutes", "routings", routing(heading, time)) == [load]


@pytest.mark.parametrize(("per", "minutes"), [("piece", 300), ("load", 300), ("lot", 15)])
@pytest.mark.parametrize("heading", ["Hours", "Est Run Hrs"])
def test_a_heading_that_leaves_it_open_is_asked_about(heading, per, minutes):
    content = jobs(heading, (20, 5))
    assert "of a piece, of a load or of the whole lot" in refusal("jobs", content).message
    assert column("minutes", "jobs", content, time_per=per) == [minutes]


def test_it_is_not_asked_where_it_makes_no_difference():
    assert column("minutes", "jobs", jobs("Hours", (1, 5))) == [300]
    assert column("minutes", "routings", routing("Total time (h)", 5, parts=1)) == [300]
    assert "could be the time" in refusal("routings", routing("Total time (h)", 5)).message


def test_our_own_export_and_a_mapped_heading_keep_their_meaning():
    assert column("minutes", "routings", routing("minutes", 6), time_per="piece") == [6]
    assert column("minutes", "routings", routing("TE", 6), columns={"minutes": "TE"}) == [6]


@pytest.mark.parametrize(
    ("heading", "written"),
    [
        ("Minutes per piece;Cutting minutes", "6;2 1"),
        ("Minutes;Cutting minutes per piece", "24;2 1"),
        ("Minutes per piece;Cutting minutes per load", "6;8 4"),
    ],
)
def test_cutting_times_are_for_a_load_too(heading, written):
    (row,) = rows("routings", routing(heading, written))
    assert (row["minutes"], row["cutting_minutes"]) == (24, {"T1": 8, "T2": 4})


def test_a_lots_time_is_for_all_its_parts_also_those_that_are_made():
    (row,) = rows("jobs", jobs("Total hours,Qty done", (400, "200,300")))
    assert (row["quantity"], row["minutes"]) == (100, 30)


def test_lots_of_one_item_that_differ_give_their_mean():
    assert column("minutes", "jobs", jobs("Total minutes", (10, 130), (30, 270))) == [10, 10]


@pytest.mark.parametrize(
    ("heading", "time", "cause"),
    [("Hours per lot", 5, "has no lot size"), ("Hours per piece", 50, "gives 12000 minutes a load")],
)
def test_a_time_that_gives_no_load_is_refused(heading, time, cause):
    assert cause in refusal("routings", routing(heading, time)).faults[0].cause


def test_an_empty_item_continues_the_one_above():
    found = rows("routings", field_sample("routings-blank-parent.csv"))
    assert [f"{row['item']}/{row['operation']}" for row in found] == ["P1/10", "P1/20", "P2/10", "P2/20"]


@pytest.mark.parametrize("further", [",,,20,1,T2", "J1,,,20,1,T2", "J1,P,20,20,1,T2"])
def test_a_jobs_further_operations_need_not_repeat_it(further):
    reading = rows("jobs", lines("Job,Item,Qty,Op,Total hours,Tools", "J1,P,20,10,5,T1", further))
    assert [(row["quantity"], row["operation"]) for row in reading] == [(20, ["10", "20"])]


def test_a_new_job_does_not_get_the_item_above():
    content = lines("Job,Item,Op,Minutes,Tools", "J1,P,10,5,T1", "J2,,20,5,T1")
    assert [tuple(fault) for fault in refusal("jobs", content).faults] == [(3, "Item", "is empty")]


def test_the_sequence_of_the_jobs_is_no_operation():
    content = lines("Seq,Job,Item,Minutes,Tools", "1,J1,P,5,T1", "2,J2,P,5,T1")
    assert column("operation", "jobs", content) == ["10", "10"]


def test_a_rate_is_not_taken_for_a_time():
    content = routing("Run;Run_Method", "30;Parts/Hr")
    assert "are rates" in refusal("routings", content, time_unit="minutes", time_per="piece").message
