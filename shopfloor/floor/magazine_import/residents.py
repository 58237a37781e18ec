"""What is stored of one reported tool."""

from planning.imports.effects import Effects, Verb, assign
from planning.reader.reading import Reading, shown
from shopfloor.floor.magazine_import.copies import Report
from shopfloor.floor.magazine_import.sisters import with_sisters
from shopfloor.floor.pockets import in_words
from shopfloor.models import ResidentTool
from shopfloor.models.magazine import holding

OF_A_COPY = {"number": "numbers", "pocket": "pocket", "life_left": "life left"}


def is_expired(resident: ResidentTool) -> bool:
    """Out of service with no life left. An import lifts only this, never an operator's report of a broken tool."""
    return resident.tool.out_of_service and resident.life_left == 0


def as_reported(resident: ResidentTool, report: Report, width: int, reading: Reading, effects: Effects) -> ResidentTool:
    """Tells the differences, and leaves a row that has none as it is. `width` is the tool's before the import."""
    tool, copies, rows = resident.tool, [one.copy for one in report.seen], report.all_rows
    differences = [f"slots {width} → {tool.slots}"] if tool.slots != width else []
    usable = any(one.row.usable if one.row else one.copy.life_left != 0 for one in report.seen)
    renewed = [one for one in report.seen if one.row and one.row.usable and "usable" in reading.headings]
    lifted = is_expired(resident) and usable and (bool(renewed) or any(copy.life_left for copy in copies))
    if lifted:
        stale = [one.copy for one in renewed if one.row and not report.life_in(one.row)]
        copies = [copy._replace(life_left=None) if copy in stale else copy for copy in copies]
    if rows:
        differences += assign(tool, with_sisters(tool, [copy.number for copy in copies]))
        differences += assign(tool, {"out_of_service": not usable or (tool.out_of_service and not lifted)})
    now = ResidentTool(
        pk=resident.pk,
        cell_id=resident.cell_id,
        machine=resident.machine,
        tool=tool,
        uncut=resident.uncut,
        **holding(tool, copies),
    )
    if not resident.pk:
        where = in_words([copy.pocket for copy in copies]) or "pocket unknown"
        effects.add(Verb.ADDED, tool.code, "; ".join([where, *differences]))
        return now
    for name, label in OF_A_COPY.items():
        old, new = ([shown(getattr(copy, name)) for copy in held] for held in (report.known, now.held))
        if old != new:
            differences.append(f"{label} {' '.join(old)} → {' '.join(new)}")
    if differences or rows:
        effects.add_differences(tool.code, differences)
    return now if differences else resident
