"""Whether an order is to be made, by its status and its yes/no columns."""

from typing import Any, NamedTuple

from planning.reader.kinds.orders import columns
from planning.reader.refusal import as_shown, quoted
from planning.reader.tables.table import Record, Table
from planning.reader.values.layout import CANCELLED, COMPLETE, HOLD, OPEN, status_key
from planning.reader.values.text import unguarded
from planning.rulebook.saying import say

# The strongest comes first. HOLD is also for what the ERP has not released yet.
WORDS = {
    CANCELLED: "99, cancelled, canceled, cancel, void, deleted, simulated, template, storniert, abgebrochen, gelöscht, "
    "simuliert, geannuleerd",
    COMPLETE: "45, 50, 55, complete, completed, closed, finished, done, to close, delivered, shipped, "
    "technically completed, erledigt, fertig, beendet, abgeschlossen, technisch abgeschlossen, geliefert, "
    "rückgemeldet, gereed, afgesloten",
    HOLD: "hold, on hold, held, stopped, blocked, locked, suspended, draft, pending, planned, firm planned, created, "
    "not released, unreleased, gesperrt, gestoppt, angehalten, Entwurf, eröffnet, geplant, fest geplant, geblokkeerd",
    OPEN: "10, 40, open, released, started, not started, in process, in progress, progress, work in progress, WIP, "
    "in production, active, running, ready, confirmed, submitted, stock reserved, stock partially reserved, "
    "partially confirmed, partially delivered, offen, freigegeben, bestätigt, begonnen, in Arbeit, in Bearbeitung, "
    "teilrückgemeldet, vrijgegeven, gestart",
}
# SAP lists several in one cell, among many that say nothing of this.
SAP_CODES = {
    CANCELLED: "DLFL DLT LÖVM LÖKZ",
    COMPLETE: "CNF DLV TECO CLSD RÜCK GLFT TABG ABGS",
    HOLD: "CRTD LKD EROF SPER",
    OPEN: "REL PREL PCNF PDLV FREI TFRE TRÜC TGLI",
}
SAP_SHORTAGE, SAP_BEGUN = {"mspt", "fmat"}, {"gmps", "pcnf", "pdlv", "wabe", "truc", "tgli"}
SAP = {status_key(code): meaning for meaning, codes in SAP_CODES.items() for code in codes.split()}
KNOWN = {status_key(word): meaning for meaning, words in WORDS.items() for word in words.split(",")}
# For each yes/no column: the answer that counts, what it means, and in which word.
TICKS = {
    columns.CANCELLED.name: (True, CANCELLED, ""),
    columns.CLOSED.name: (True, COMPLETE, ""),
    columns.COMPLETE.name: (True, COMPLETE, ""),
    columns.ON_HOLD.name: (True, HOLD, "on hold"),
    columns.RELEASED.name: (False, HOLD, "not released"),
}
STRENGTH = list(WORDS).index
MOST_ASKED = 50


class Standing(NamedTuple):
    meaning: str = OPEN
    word: str = ""
    has_material: bool | None = None


class Statuses:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.answers = {status_key(word): meaning for word, meaning in table.layout.statuses.items()}
        self.ticks = {name: tick for name, tick in TICKS.items() if name in table.headings}
        texts = {_text(cells["status"]) for _, cells in table.records} if "status" in table.headings else set()
        self.said = {text: self.meant_by(text) for text in texts}
        # People leave it empty until there is something to say. An ERP that writes codes never does.
        is_coded = any(text.isdecimal() for text in texts) or table.headings.get("status", "").upper() == "OSTAT"
        self.said[""] = None if is_coded and "status" in table.headings else Standing()

    def of(self, record: Record) -> Standing | None:
        """None for a row with a fault."""
        text = _text(record.cells.get("status", ""))
        if (standing := self.said[text]) is None:
            self._ask(record.row, text)
            return None
        for name, (counts, meaning, word) in self.ticks.items():
            is_ticked = columns.is_ticked(_text(record.cells[name]))
            if is_ticked is None:
                self.table.fault(record.row, name, say("reader.neither_yes_nor_no", cell=quoted(record.cells[name])))
                return None
            if is_ticked == counts and STRENGTH(meaning) < STRENGTH(standing.meaning):
                standing = standing._replace(meaning=meaning, word=word)
        return standing

    def meant_by(self, text: str) -> Standing | None:
        key, words = status_key(text), text.replace(",", " ").replace(";", " ").split()
        if meaning := self.answers.get(key) or KNOWN.get(key):
            return Standing(meaning, text)
        codes = {status_key(word): word for word in words}
        if codes.keys().isdisjoint(SAP) or any(len(code) > 4 or code in ("no", "not") for code in codes):
            return None
        meanings = {code: self.answers.get(code) or SAP.get(code) or KNOWN.get(code) for code in codes}
        strongest = min(filter(meanings.get, codes), key=lambda code: STRENGTH(meanings[code] or OPEN))
        # SAP keeps the mark of a shortage until somebody checks again, also once the work has begun.
        has_material = SAP_SHORTAGE.isdisjoint(codes) or not SAP_BEGUN.isdisjoint(codes)
        return Standing(meanings[strongest] or OPEN, codes[strongest], has_material)

    def _ask(self, row: int, text: str) -> None:
        if not text:
            self.table.fault(row, "status", say("reader.empty_cell"))
            return
        unknown = self.table.doubts.statuses
        if text not in unknown and len(unknown) < MOST_ASKED:
            unknown.append(text)
        self.table.fault(row, "status", say("reader.unknown_status", status=quoted(text)))


def _text(cell: Any) -> str:
    return " ".join(as_shown(unguarded(cell)).split())
