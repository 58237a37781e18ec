"""The columns of an order list, under our headings and those of common ERPs. docs/erp-lists.md has the sources."""

from collections.abc import Collection

from planning.reader.limits import MAX_QUANTITY
from planning.reader.values.columns import Column, Holds, erp_key
from planning.reader.values.dates import readings as date_readings
from planning.reader.values.numbers import readings
from planning.reader.values.text import NO, YES

COUNT_OR_TICK = {"made", "done", "completed", "finished", "produced"}


def is_ticked(text: str) -> bool | None:
    """A date says when it happened, so that it did. None is for what says neither."""
    word = text.casefold().removesuffix(".0")
    return True if word in YES or date_readings(text) else False if word in NO or not word else None


def are_counts(values: Collection[str]) -> bool:
    return all(readings(value[:50]) and not (len(value) > 5 and date_readings(value)) for value in values)


def _are_parts(heading: str, values: Collection[str]) -> bool:
    """Under "Done", nothing but 0 and 1 could be either parts or ticks."""
    key = erp_key(heading)
    if key not in (*COUNT_OR_TICK, "good", "delivered", "scrap", "scrapped"):
        return True
    return are_counts(values) and not (key in COUNT_OR_TICK and {"1"} <= set(values) <= {"0", "1"})


def _are_ticks(heading: str, values: Collection[str]) -> bool:
    if erp_key(heading) in COUNT_OR_TICK and set(values) <= {"0", "1"}:
        return False
    if erp_key(heading) == "complete" and any(len(value) > 5 and date_readings(value) for value in values):
        return False  # Beside "Start", it is the day that is planned.
    return 2 * sum(is_ticked(value) is not None for value in values) > len(values)


def is_no_address(heading: str, values: Collection[str]) -> bool:
    return not erp_key(heading).endswith("state") or any(len(value) != 2 or value.isdecimal() for value in values)


def _are_names(heading: str, values: Collection[str]) -> bool:
    """Yes and no say only whether there is a customer."""
    return not values or any(len(value) < 2 or value.casefold() not in YES | NO for value in values)


def _parts(name: str, meaning: str, headings: str) -> Column:
    return Column(name, Holds.WHOLE, meaning, unit="pieces", otherwise=headings, suits=_are_parts)


def _tick(name: str, meaning: str, headings: str) -> Column:
    return Column(name, Holds.TEXT, f"Yes, or a date, where {meaning}", otherwise=headings, suits=_are_ticks)


ORDER = Column(
    "order",
    Holds.ID,
    "Order number",
    "ORDNO, order no, order nr, order number, order id, ordernummer, Auftrag",
    required=True,
    otherwise="work order, work order no, work order id, WO, WO no, production order, production order no, prod order, "
    "prod order no, manufacturing order, MO, MO no, shop order, job, job no, job id, Fertigungsauftrag, "
    "Auftragsnummer, Auftragsnr, FA-Nr, AUFNR, werkorder, productieorder, order, order no, order nr, order id, "
    "ORDNO, ordernummer, Auftrag, reference & product, Referenz & Produkt, "
    "no & source no, Nr & Herkunftsnr, id & item to manufacture, id & production item, name & production item, "
    "name & product id",
)
ITEM = Column(
    "item",
    Holds.ID,
    "Item number",
    "FITEM, ITNBR, item no, item number, part number, part no, artikel, artikelnummer",
    required=True,
    otherwise="item to manufacture, production item, item code, item id, part, part id, product code, product no, "
    "product/internal reference, product, product id, source no, material no, Materialnummer, MATNR, Artikelnr, "
    "Teilenummer, Sachnummer, Produkt, Herkunftsnr, "
    # Outside SAP, the material is what a part is made of.
    "material & material description, material & system status, material & basic finish date, material & base qty, "
    "material & Materialkurztext, material & Eckendtermin, material & Basismenge, material & manufacturing order",
)
QUANTITY = Column(
    "quantity",
    Holds.WHOLE,
    "Parts to make, less any that are made",
    "qty, aantal, Menge",
    required=True,
    unless="open_quantity ordered_quantity ORQTY",
    most=MAX_QUANTITY,
    unit="pieces",
    otherwise="qty",
)
OPEN_QUANTITY = Column(
    "open_quantity",
    Holds.WHOLE,
    "Parts still to make",
    "open qty",
    least=-MAX_QUANTITY,
    most=MAX_QUANTITY,
    unit="pieces",
    otherwise="remaining qty, rem qty, qty left, balance qty, outstanding qty, pending qty, qty to go, to go, "
    "parts left, parts remaining, remaining parts, Restmenge, offene Menge, restaantal, qty due, remaining",
)
ORDERED = Column(
    "ordered_quantity",
    Holds.WHOLE,
    "Parts ordered, with those that are made",
    most=MAX_QUANTITY,
    unit="pieces",
    otherwise="make qty, qty to make, qty to manufacture, qty to produce, produce qty, prod qty, production qty, "
    "product qty, job qty, order qty, total order qty, target qty, planned qty, required qty, total qty, lot qty, "
    "Auftragsmenge, Sollmenge, Gesamtmenge, GAMNG, Stückzahl",
)
MADE = _parts(
    "made",
    "Good parts so far",
    "made qty, manufactured qty, produced qty, completed qty, complete qty, finished qty, done qty, good qty, "
    # Outside SAP, a confirmed quantity is what the customer was promised.
    "confirmed qty & system status, confirmed qty & basic finish date, confirmed qty & material no, "
    "conf qty & system status, conf qty & material, confirmed yield, confirmed yield qty, "
    "yield qty, parts made, parts done, parts completed, good parts, Gutmenge, "
    "rückgemeldete Menge, fertige Menge, Istmenge, IGMNG, produced, completed, finished, done, good",
)
DELIVERED = _parts(
    "delivered",
    "Parts in stock so far; the larger of this and made counts",
    "delivered qty, del qty, received qty, gelieferte Menge, WEMNG",
)
SCRAPPED = _parts(
    "scrapped",
    "Parts that are lost, and not made again",
    "scrapped qty, scrap qty, process loss qty, confirmed scrap, rejected qty, scrap, Ausschuss, Ausschussmenge, "
    "rückgemeldeter Ausschuss, IASMG",
)
ORQTY = Column("ORQTY", Holds.WHOLE, "Ordered; open is ORQTY + QTDEV − QTYRC", from_mapics=True)
QTDEV = Column("QTDEV", Holds.WHOLE, "Deviation from the ordered quantity", least=-1_000_000, from_mapics=True)
QTYRC = Column("QTYRC", Holds.WHOLE, "Received into stock", from_mapics=True)
DUE = Column(
    "due",
    Holds.DATE,
    "Due date in the ERP",
    "ODUDT, due date, leverdatum, Termin",
    required=True,
    otherwise="req due date, required by, req by, due, due date, ODUDT, leverdatum, Termin, "
    "required date, date required, need date, deadline, date deadline, "
    "promised date, promise date, expected delivery date, delivery date, requested date, basic finish date, "
    "basic fin date, basic fin, basic finish, "
    "Eckendtermin, Eckende, GLTRP, Fälligkeitsdatum, Liefertermin, Endtermin, Frist, "
    "scheduled finish date, planned end date, scheduled end date, sched end, ending date, ending date-time, "
    "finish date, end date, end & reference, date planned finished, scheduled date, date planned start",
)
DESCRIPTION = Column(
    "description",
    Holds.TEXT,
    "Of the item",
    "FDESC, ITDSC, item description, omschrijving, Bezeichnung",
    otherwise="part description, material description, item name, part name, Materialkurztext, Beschreibung",
)
READY = Column("ready", Holds.YES_NO, "Whether the material is there", "material ready")
CELL = Column("cell", Holds.ID, "Code of the cell; rows of other cells are passed over", "cell code")
STATUS = Column(
    "status",
    Holds.TEXT,
    "The ERP's word or code, such as Released, Hold or TECO",
    "OSTAT, order status",
    otherwise="job status, work order status, WO status, MO status, production status, prod order status, "
    "system status, Auftragsstatus, order state, job state, state",
    suits=is_no_address,
)
CLOSED = _tick("closed", "it is closed", "job closed, is closed, order is closed")
COMPLETE = _tick(
    "complete", "it is complete", "job complete, order is technically completed, completed, done, finished, erledigt"
)
CANCELLED = _tick("cancelled", "it is cancelled", "canceled, deletion flag, Löschvormerkung, storniert")
RELEASED = _tick("released", "the ERP has released it", "job released, is released, order is released, freigegeben")
ON_HOLD = _tick("on_hold", "it is on hold", "hold, held, job held, job on hold, stopped, blocked, gesperrt")
CUSTOMER = Column(
    "customer",
    Holds.TEXT,
    "Whom it is for",
    # A name serves better than a number.
    otherwise="customer name, cust name, client name, sell-to customer name, sold-to name, name of sold-to party, "
    "CUSNM, klantnaam, naam klant, debiteurnaam, naam debiteur, relatienaam, Kundenname, Name Kunde, Debitorname, "
    "customer, cust, client, sold-to party, sold-to, klant, opdrachtgever, afnemer, debiteur, relatie, "
    "Kunde, Auftraggeber, Debitor, "
    "customer no, customer nr, customer id, customer code, cust no, cust id, client no, sell-to customer no, CUSNO, "
    "klantnummer, klantnr, klantcode, debiteurnummer, debiteurennummer, debiteurnr, Kundennummer, Kundennr, Kd-Nr, "
    "Debitornr, KUNNR",
    suits=_are_names,
    is_remark=True,
)
BY_HAND = Column("entered_by_hand", Holds.YES_NO, "In our exports: it is not the ERP's")

COUNTS = (QUANTITY, OPEN_QUANTITY, ORDERED, MADE, DELIVERED, SCRAPPED, ORQTY, QTDEV, QTYRC)
STATES = (STATUS, CLOSED, COMPLETE, CANCELLED, RELEASED, ON_HOLD)
ANSWERS = [column.name for column in (*COUNTS, *STATES) if not column.from_mapics]  # For a column in doubt.
COLUMNS = (
    ORDER,
    ITEM,
    DESCRIPTION,
    QUANTITY,
    DUE,
    READY,
    Column("ready_at", Holds.MOMENT, "When the material comes", "material date, material comes, material due"),
    Column(
        "remaining_hours",
        Holds.NUMBER,
        "Work left in the department",
        "hours left",
        most=100_000,
        unit="hours",
        measures="remaining, left, remaining time, time left, remaining work, work left",
    ),
    CELL,
    CUSTOMER,
    *COUNTS[1:],
    *STATES,
    BY_HAND,
)
