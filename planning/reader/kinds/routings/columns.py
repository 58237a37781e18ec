"""The columns of a routing."""

from dataclasses import replace

from planning.reader.kinds.fixtures import FIXTURE
from planning.reader.kinds.orders.columns import ITEM, are_counts
from planning.reader.kinds.programs import PROGRAM_HEADINGS
from planning.reader.kinds.tool_lists import CUTTING_MINUTES, TOOLS
from planning.reader.kinds.tool_sets import TOOL_SET
from planning.reader.limits import MAX_FIXTURES, MAX_WAIT_MINUTES
from planning.reader.values.columns import Column, Holds

OPERATION = Column(
    "operation",
    Holds.ID,
    "Operation number",
    "OPSEQ, op, op no, operation no, bewerking",
    required=True,
    otherwise="opr seq, op seq, oper, opr, operation/activity, Vorgang, Arbeitsgang, Arbeitsgangnr",
)
MINUTES = Column(
    "minutes",
    Holds.NUMBER,
    "Machining time of one load, or of a piece or lot where the heading says so",
    "mins, machining minutes, minutes per load, run minutes, minuten",
    required=True,
    least=0.1,
    most=10_000,
    unit="minutes",
    measures="time, duration, per load, time per load, run, run time, cycle time, machining, machining time, "
    "machine time, processing time, bewerkingstijd, looptijd, Laufzeit, Bearbeitungszeit",
    scales=True,
)
WAIT = Column(
    "wait_minutes",
    Holds.NUMBER,
    "Calendar time after the previous operation",
    most=MAX_WAIT_MINUTES,
    unit="minutes",
    measures="wait, wait time, waiting time, wachttijd, Wartezeit, Liegezeit",
)
MACHINES = Column(
    "machines",
    Holds.LIST,
    "Those that can cut it; all if empty. Machines that take other minutes get a further row",
    "machine, Maschine, Maschinen",
)
LOT_SIZE = Column(
    "lot_size",
    Holds.WHOLE,
    "The parts that a time for a lot is for",
    unit="pieces",
    otherwise="batch size, base qty, Basismenge, Losgröße",
    suits=lambda _, values: are_counts(values),
)
INSPECT = Column(
    "inspect_minutes",
    Holds.NUMBER,
    "For which each order's first load is measured; no inspection if empty",
    "first article minutes, inspection minutes",
    most=MAX_WAIT_MINUTES,
    unit="minutes",
    # Not an ERP's "Inspection time", which is for every part.
    measures="inspect, inspect time, first article, first article time, first article inspection, Erstteilprüfung",
)
# Sought last, among the headings that are left, since in SAP the material is the item.
MATERIAL = Column(
    "material",
    Holds.TEXT,
    "The raw part to fetch",
    otherwise="raw material, raw part, Rohteil, Rohmaterial, uitgangsmateriaal, material, materiaal, Werkstoff",
    suits=lambda *_: True,
)
COLUMNS = (
    ITEM,
    # In a job list, these could as well be the sequence of the jobs.
    replace(OPERATION, otherwise=f"{OPERATION.otherwise}, activity, sequence, seq, step"),
    MINUTES,
    replace(FIXTURE, required=False),
    replace(TOOLS, unless="tool_set program"),
    TOOL_SET,
    Column("program", Holds.ID, "NC program", PROGRAM_HEADINGS),
    Column("unattended", Holds.YES_NO, "Whether it may run with nobody there; yes if empty"),
    Column(
        "parts_per_load",
        Holds.WHOLE,
        "Parts on one pallet; 1 if empty",
        least=1,
        most=100,
        unit="pieces",
        otherwise="parts per pallet, pieces per load, pieces per pallet, pcs per load, pcs per pallet, "
        "parts per cycle, parts per fixture, qty per load, parts/load, pcs/load, parts/pallet, "
        "Teile pro Spannung, Teile je Spannung, Teile pro Palette, Stück pro Spannung, "
        "Stück pro Palette, Stück je Palette",
    ),
    CUTTING_MINUTES,
    Column("setups", Holds.WHOLE, "Loads that can be clamped at once; 1 if empty", least=1, most=MAX_FIXTURES),
    Column(
        "setup_minutes",
        Holds.NUMBER,
        "Added to clamping where the pallet last had other work",
        most=1440,
        unit="minutes",
        measures="setup, setup time, insteltijd, omsteltijd, Rüstzeit",
    ),
    WAIT,
    MACHINES,
    LOT_SIZE,
    INSPECT,
    MATERIAL,
)
