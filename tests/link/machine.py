"""A machine for the tests: a mock agent on loopback, and the reader that follows it."""

from datetime import timedelta

from django.utils import timezone

from planning.rulebook.saying import code_of
from shopfloor.demo.agent import SmallAgent
from shopfloor.link.following import Follower
from shopfloor.link.linking import save_link
from shopfloor.models import Booking
from tests.bookings.floor import do, load_of
from tests.shop import make_released, operation


class MockAgent(SmallAgent):
    """While `instead` is set, that is its answer to everything."""

    instead = None

    def answer(self, path, query):
        return self.instead or super().answer(path, query)


class Machine:
    def __init__(self, cell, clock, agent, number=1, execution="READY"):
        self.cell, self.clock, self.agent = cell, clock, agent
        self.error, self.is_read = timedelta(), True  # Of the control's clock.
        agent.say(ControllerMode="AUTOMATIC", Execution=execution)
        self.pk = save_link(cell, "admin", cell.machines.numbered(number), {"address": agent.address}).pk
        self.follower = Follower(self.pk)
        self.poll()

    @property
    def link(self):
        return self.cell.links.get(pk=self.pk)

    def poll(self):
        while self.is_read and self.follower.poll():
            pass

    def say(self, **values):
        self.poll()
        self.agent.say(timezone.now() + self.error, **values)
        self.poll()

    def alarm(self, code="401", text="Servo"):
        self.agent.condition("Fault", code, text)
        self.say(Execution="INTERRUPTED")

    def wait(self, minutes=0, seconds=0):
        self.clock.shift(timedelta(minutes=minutes, seconds=seconds))
        self.poll()

    def start(self, program="", pallet=None):
        self.say(PalletId=str(pallet or 0), Execution="ACTIVE", Program=program)

    def cut(self, minutes, program="", pallet=None, until="PROGRAM_COMPLETED"):
        self.start(program, pallet)
        self.wait(minutes)
        self.say(Execution=until)

    def lists(self, *tools):
        """Each is its number and pocket, and then any minutes left and status."""
        self.agent.tools = [cutting_tool(place, self.agent.name.lower(), *tool) for place, tool in enumerate(tools)]
        self.say(AssetChanged="A0")
        self.wait(seconds=4)


def cutting_tool(place, device, number, pocket, minutes=None, status="USED"):
    life = (
        "" if minutes is None else f'<ToolLife type="MINUTES" countDirection="DOWN" initial="999">{minutes}</ToolLife>'
    )
    return (
        f'<CuttingTool assetId="A{place}" deviceUuid="{device}" toolId="{number}"><CuttingToolLifeCycle>'
        f"<CutterStatus><Status>{status}</Status></CutterStatus>{life}<ProgramToolNumber>{number}</ProgramToolNumber>"
        f'<Location type="POT">{pocket}</Location></CuttingToolLifeCycle></CuttingTool>'
    )


def clamped(cell, number, program="", minutes=60, fixture="A", **more):
    order = make_released(cell, number, operations=[operation(minutes=minutes, fixture=fixture, **more)])
    order.operations.update(program=program)
    do(cell, "work", kind="clamp", load=load_of(order).pk)
    return load_of(order)


def booked(cell, who=Booking.MACHINE):
    """The starts and ends that stand, as "start A 08:00"."""
    rows = cell.bookings.filter(kind__in=["start_load", "end_load"], undone_at=None, who=who).order_by("at", "pk")
    return [f"{one.kind[:-5]} {one.order} {one.at.astimezone(cell.zone):%H:%M}" for one in rows]


def questions(cell):
    doubts = [run.doubt for run in cell.machine_runs.exclude(doubt="")]
    assert all(map(code_of, doubts)), "Each is stored with its code"
    return doubts


def answer(cell, said, **more):
    return do(cell, "machine-run", run=cell.machine_runs.exclude(doubt="").first().pk, answer=said, **more)
