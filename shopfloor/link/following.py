"""One turn of a machine's reader: ask the agent, and store the cursor with all that its answer has caused."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from django.db.models import Q
from django.utils import timezone

from planning.changes import locked
from shopfloor.link.alerts.raising import review_alert
from shopfloor.link.magazine import follow_tools
from shopfloor.link.runs.matching import programs_in_work, programs_of_faces
from shopfloor.link.runs.settling import settle_runs
from shopfloor.link.twins import other_links, taken_by, twin_by_agent
from shopfloor.models import MachineLink, MachineRun, MachineSpell
from shopfloor.mtconnect.agent import Agent, Cursor, Page
from shopfloor.mtconnect.control import Cause, CauseChange, Control
from shopfloor.mtconnect.documents import ItemRole
from shopfloor.mtconnect.track import Track
from shopfloor.mtconnect.transport import LinkFault

BLINK = timedelta(seconds=5)  # A shorter spell goes to the next one, or a finger on the feed hold would fill the table.
HEARTBEAT = timedelta(seconds=5)  # An answer with no news is stored only so often.
TOOLS_SETTLE = timedelta(seconds=3)  # A control sends its tools one by one.
READING_FIELDS = ["uuid", "instance", "sequence", "track", "heard_at", "cause", "stands_since", "says_completed"]


def moment(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


def store_runs(link: MachineLink, control: Control, until: float) -> None:
    row = link.cell.machine_runs.filter(machine=link.machine, end=None).first()
    for run in control.runs:
        if row and run.is_tentative and not (row.certain or row.settled):
            row.delete()  # It has turned out to be the scheduler's own time.
        elif row or run.counts:
            row = row or MachineRun(cell=link.cell, machine=link.machine)
            row.program, row.pallet = run.program, run.pallet
            row.start, row.start_seen = moment(run.start), run.start_seen
            row.end, row.ending, row.cut_seconds = moment(run.end) if run.end else None, run.ending, run.cut_by(until)
            row.cutting_since = moment(run.since) if run.cutting else None
            row.save()
        row = None
    # They are kept with the control, which reads its next reports by them and has no database.
    control.routed = sorted(programs_in_work(link.cell)) if link.by_program else []
    control.of_faces = sorted(programs_of_faces(link.cell)) if control.routed else []


def store_spells(link: MachineLink, changes: Iterable[CauseChange], until: float) -> None:
    stored = list(link.cell.machine_spells.filter(machine=link.machine).reverse()[:2])[::-1]
    spells = list(stored)
    for change in changes:
        start = max(moment(change.at), spells[-1].start) if spells else moment(change.at)
        if spells and spells[-1].cause != Cause.UNKNOWN and start - spells[-1].start < BLINK:
            start = spells.pop().start
        if spells:
            spells[-1].end = start
        if not spells or (spells[-1].cause, spells[-1].alarm) != (change.cause, change.alarm):
            where = {"cell": link.cell, "machine": link.machine}
            spells.append(MachineSpell(**where, start=start, end=start, cause=change.cause, alarm=change.alarm))
    if spells:
        spells[-1].end = max(spells[-1].start, moment(until))
    MachineSpell.objects.filter(pk__in=[one.pk for one in stored if one not in spells]).delete()
    for spell in spells:
        spell.save()


READING_FIELDS += ["trouble", "trouble_said", "revision", "version", "tools_due"]


class Follower:
    def __init__(self, link_id: int) -> None:
        self.link_id = link_id
        self.agent: Agent | None = None
        self.failed_at: datetime | None = None

    def poll(self) -> bool:
        """Says whether the agent has more to read."""
        link = MachineLink.objects.select_related("cell").filter(pk=self.link_id).first()
        if link is None:
            return False
        try:
            if self.agent is None or (self.agent.address, self.agent.asked) != (link.address, link.device):
                self.agent = Agent(link.address, link.device)
            cursor = Cursor(link.instance, link.sequence)
            page = self.agent.after(cursor) if link.instance else _first_page(link, self.agent)
        except LinkFault as fault:
            self.agent = None
            self.note_trouble(link, fault.message)
            return False
        if _is_worth_storing(link, page):
            _store(link, page, self.agent.device.uuid)
        if page.is_last and link.follows_tools and link.tools_due and link.tools_due <= timezone.now():
            follow_tools(link, self.agent)
        return not page.is_last

    def note_trouble(self, link: MachineLink, trouble: str) -> None:
        now = timezone.now()
        if trouble == link.trouble and self.failed_at and now - self.failed_at < HEARTBEAT:
            return
        self.failed_at = now
        with locked(link.cell):
            if _is_as_read(link):
                # What is booked by hand meanwhile may answer a question.
                is_quiet, link.revision = link.revision == link.cell.revision, link.cell.revision
                shown = not is_quiet and settle_runs(link, link.heard_at or now)
                link.version += review_alert(link, now) or shown or trouble != link.trouble
                link.trouble = trouble
                link.save(update_fields=["version", "trouble", "trouble_said", "revision"])


def _first_page(link: MachineLink, agent: Agent) -> Page:
    """A device stays with the link that has read it, or else with the older."""
    ahead = other_links(link.cell, link.machine).filter(~Q(instance="") | Q(pk__lt=link.pk))
    if twin := twin_by_agent(ahead, agent):
        raise LinkFault(taken_by(twin, link.cell))
    return agent.present()


def _is_worth_storing(link: MachineLink, page: Page) -> bool:
    has_news = page.after_gap or not page.is_last or any(seen.role for seen in page.observations)
    is_due = link.heard_at is None or abs(timezone.now() - link.heard_at) >= HEARTBEAT
    return has_news or is_due or bool(link.trouble) or link.revision != link.cell.revision


def _is_as_read(link: MachineLink) -> bool:
    """Refreshes it. False where another reader was quicker, or an administrator has pointed it elsewhere."""
    place = {name: getattr(link, name) for name in ("pk", "address", "device", "instance", "sequence", "heard_at")}
    if stored := MachineLink.objects.filter(**place).values().first():
        vars(link).update(stored)
    return bool(stored)


def _store(link: MachineLink, page: Page, uuid: str) -> None:
    now = timezone.now()
    with locked(link.cell):
        if not _is_as_read(link):
            return
        track = Track.of(link.track, now.timestamp())
        track.take(page, now.timestamp())
        store_track(link, track)
        link.uuid, link.instance, link.sequence = uuid, *page.cursor
        link.heard_at = now if page.is_last else link.heard_at
        control, shown = track.control, bool(track.control.changes or link.trouble)
        # While a load runs, the life of its tools is left alone.
        if page.after_gap or control.ended or any(seen.role == ItemRole.ASSET for seen in page.observations):
            link.tools_due = min(filter(None, (link.tools_due, now + TOOLS_SETTLE)))
        is_quiet = not (control.changes or control.ended) and link.revision == link.cell.revision
        link.revision = link.cell.revision  # From before its own bookings, which may settle an earlier run.
        shown |= settle_runs(link, moment(track.known_until), is_quiet)
        shown |= page.is_last and review_alert(link, now)
        link.version, link.trouble = link.version + shown, ""
        link.save(update_fields=READING_FIELDS)


def store_track(link: MachineLink, track: Track) -> None:
    """All but the link's own row."""
    control = track.control
    store_runs(link, control, track.known_until)
    store_spells(link, control.changes, track.known_until)
    for change in control.changes:
        if Cause.CUTTING in (link.cause, change.cause) or Cause.UNKNOWN in (link.cause, change.cause):
            link.stands_since = None if change.cause == Cause.CUTTING else moment(change.at)
        link.cause = change.cause
    link.track, link.says_completed = track.as_json(), link.says_completed or control.says_completed
