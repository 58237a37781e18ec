"""Columns that are not read, though they seem to change what is to be made."""

import re
from collections.abc import Collection

from planning.reader.kinds.orders.columns import COMPLETE, STATES, are_counts, is_no_address, is_ticked
from planning.reader.kinds.orders.counts import STILL_OPEN, Counts
from planning.reader.kinds.orders.statuses import Statuses
from planning.reader.tables.table import Table
from planning.reader.values.layout import HOLD, IGNORED, OPEN
from planning.reader.values.units import plain, words_of


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


STATUS = _words("status state stat stage zustand")
ENDED = _words("closed complete completed finished done cancelled canceled void deleted erledigt abgeschlossen")
HELD = _words("hold held stop stopped blocked suspended inactive")
RUNNING = _words("active open")
DONE = ENDED | _words(
    "made produced manufactured good yield confirmed reported booked delivered received recd rcvd shipped comp compl "
    "cmpl cmp conf del deliv dlv fin fertig gefertigt geliefert gereed"
)
LOST = _words("scrap scrapped reject rejects rejected ausschuss afkeur")
PARTS = _words("qty quantity pcs pieces parts units count menge anzahl stuck stk stuks aantal lotsize ordered")
LOT = ({"lot", "size"}, {"batch", "size"}, {"amount"})
# A heading with one of these is about something else.
ELSE = _words(
    "material materials mat mtl component components stock hand inventory invoice invoiced payment billing credit "
    "activity customer vendor supplier purchase po sales ship shipping delivery tool tools fixture program drawing "
    "inspection qc quality print printed sync by per cost price value amt weight kg hours hrs hr h minutes min mins "
    "time days operations ops reason id tags warehouse planned expected scheduled sched est estimated target due"
)
# Beside a word such as "finished", any other than these names something else, as in "Finished size".
PLAIN = _words(
    "job order work wo mo prod production shop erp op operation machining machined milling cnc total so far to date "
    "already still is on flag no nr of the ok"
)
TELLING = STATUS | DONE | HELD | RUNNING | LOST | STILL_OPEN | PARTS | {"actual"}
GLUED = re.compile("(^qty|(?:qty|menge|status)$)")
ROWS_FOR_WORDS = 500


def _words_in(heading: str) -> set[str]:
    return {part for word in words_of(heading) for part in GLUED.split(word)} - {""}


def note_doubts(table: Table, statuses: Statuses, counts: Counts) -> None:
    ignored = {name for name, place in table.layout.columns.items() if place == IGNORED}
    has_status = any(column.name in table.headings for column in STATES[:3]) or "status" in ignored
    for place, heading in table.unread.items():
        words = _words_in(heading)
        is_declined = any(column.is_named(heading) for column in table.columns if column.name in ignored)
        if is_declined or not words.isdisjoint(ELSE):
            continue
        is_telling = (
            words & (STATUS | PARTS) or words in LOT or (words & TELLING and words <= TELLING | PLAIN | {"finish"})
        )
        if not is_telling:
            matters = not has_status and _holds_statuses(table.values_at(place, ROWS_FOR_WORDS), statuses)
        elif values := table.values_at(place):
            matters = _tells_state(heading, values, statuses, has_status) or _counts(heading, values, counts)
        else:
            matters = False
        if matters:
            table.doubts.columns.append(heading)
    if _may_count_parts(table, counts):
        table.doubts.columns.append(table.headings[COMPLETE.name])
    answered = {plain(heading) for heading in table.layout.ignore}
    table.doubts.columns[:] = [heading for heading in table.doubts.columns if plain(heading) not in answered]


def _may_count_parts(table: Table, counts: Counts) -> bool:
    """Nothing but 0 and 1 under "Complete" are ticks only beside other ticks, or beside the parts that are made."""
    heading, others = table.headings.get(COMPLETE.name, ""), [one for one in STATES if one.name in table.headings]
    if COMPLETE.name not in table.guessed or plain(heading) != "complete" or counts.tells_progress or others[1:]:
        return False
    return not table.is_json and {"1"} <= table.values_at(table.places[COMPLETE.name][0]) <= {"0", "1"}


def _meanings(values: Collection[str], statuses: Statuses) -> list[str]:
    found = (statuses.meant_by(value) for value in values if not value[:1].isdecimal())
    return [standing.meaning for standing in found if standing]


def _holds_statuses(values: Collection[str], statuses: Statuses) -> bool:
    meanings = _meanings(values, statuses)
    return 2 * len(meanings) > len(values) and set(meanings) != {OPEN}


def _tells_state(heading: str, values: Collection[str], statuses: Statuses, has_status: bool) -> bool:
    """Beside a status that is read, only a hold is news: a status seldom tells of one."""
    words = _words_in(heading)
    if words & STATUS and "date" not in words:
        meanings = _meanings(values, statuses)
        if has_status:
            return HOLD in meanings and 2 * len(meanings) > len(values)
        return is_no_address(heading, values) and meanings != [OPEN] * len(values)
    ticks = {is_ticked(value) for value in values}
    if words & HELD:
        return ticks != {False}
    if has_status or (None in ticks and are_counts(values)):
        return False
    has_ended = words & ENDED or {"actual", "finish"} <= words
    return bool(has_ended and True in ticks) or (words <= RUNNING | {"is"} and False in ticks)


def _counts(heading: str, values: Collection[str], counts: Counts) -> bool:
    words = _words_in(heading)
    if (
        counts.open
        or ("date" in words and not words & PARTS)
        or not are_counts(values)
        or not any(value.strip("0.,") for value in values)
    ):
        return False
    if words & (STILL_OPEN | LOST):
        return "percent" not in words and not (words & LOST and "scrapped" in counts.progress)
    if words & (DONE | {"actual"}):
        return not counts.tells_progress
    return not counts.name and bool(words & PARTS or words in LOT)
