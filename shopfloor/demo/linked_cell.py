"""A cell with loads of a few minutes, and a simulated machine that reports them through an agent on loopback."""

from datetime import datetime, timedelta
from random import Random

from django.utils import timezone

from planning.masterdata.shifts import THREE_SHIFTS, fill_days
from planning.models import Cell, Load
from planning.models.cell import FIRST_MACHINE
from planning.release.loads import hand_to_cell
from planning.rulebook.model.problem import Operation, Tool
from planning.rulebook.transitions.obstacles import to_cut
from shopfloor.bookings.book import book
from shopfloor.bookings.steps.pallets import clamp
from shopfloor.demo.agent import SmallAgent
from shopfloor.demo.furnish import add_equipment, add_item
from shopfloor.floor.agenda import sequence
from shopfloor.floor.floor import Floor
from shopfloor.link.linking import save_link
from shopfloor.models import Booking
from shopfloor.runs.loop import Loop

CODE = "LINKED"
PARTS = {"Spacer": 1, "Bracket": 2, "Cover": 2, "Flange": 3, "Lever": 3, "Housing": 4}  # With their minutes.
LOT = 6
CHANGE_OF_PALLETS = timedelta(seconds=10)


def create_linked_cell(time_zone: str, now: datetime) -> Cell:
    """Every pallet is clamped, so that the machine has a quarter of an hour's work before it needs anybody."""
    sizes = {"magazine_slots": 20, "pallet_places": len(PARTS), "clamp_minutes": 1, "unclamp_minutes": 1}
    cell = Cell.objects.create(code=CODE, name="Cell with a simulated machine", time_zone=time_zone, **sizes)
    fill_days(cell, range(7), THREE_SHIFTS)
    tools = [Tool(f"T{number}") for number in range(1, len(PARTS) + 3)]
    add_equipment(cell, tools, [tool.id for tool in tools], {"vice": len(PARTS)})
    tomorrow = now.astimezone(cell.zone).date() + timedelta(days=1)
    for number, (name, minutes) in enumerate(PARTS.items(), 1):
        step = Operation("10", minutes, "vice", tuple(tool.id for tool in tools[number - 1 : number + 2]))
        item = add_item(cell, f"P-{100 + number}", name, [step], 2000 + 10 * number)
        order = cell.orders.create(number=f"L{number:04}", item=item, description=name, quantity=LOT, due=tomorrow)
        hand_to_cell(order, tomorrow, now)
        book(cell, "operator", clamp, load=order.loads.get(part=1))
    cell.bookings.update(revision=Booking.MADE_UP)
    return cell


class SimulatedMachine:
    """It takes the next pallet that is ready, face by face. It books nothing: it only tells its agent."""

    def __init__(self, cell: Cell, agent: SmallAgent) -> None:
        self.cell, self.agent, self.chance = cell, agent, Random(0)
        self.busy_until, self.is_cutting = timezone.now() + CHANGE_OF_PALLETS, False
        self.taken: set[tuple[int, datetime | None]] = set()
        agent.say(ControllerMode="AUTOMATIC", EmergencyStop="ARMED", Execution="READY")
        agent.condition("Normal")

    def work(self) -> None:
        now = timezone.now()
        if now < self.busy_until:
            return
        if self.is_cutting:
            self.agent.say(Execution="PROGRAM_COMPLETED")
            self.agent.say(Execution="READY")
            self.busy_until, self.is_cutting = now + CHANGE_OF_PALLETS, False
        elif load := self.next_load():
            self.taken.add((load.pk, load.clamped_at))
            self.agent.say(PalletId=str(load.pallet), Program=f"{load.operation.program}.NC", Execution="ACTIVE")
            self.busy_until, self.is_cutting = (
                now + load.length_on(FIRST_MACHINE) * self.chance.uniform(0.9, 1.05),
                True,
            )

    def next_load(self) -> Load | None:
        floor = Floor(self.cell)
        planned = [step.load for step in sequence(self.cell, floor.machine.number)]
        ready = (
            face for load in (*planned, *floor.on_pallets) if not to_cut(floor, load) for face in floor.trip_of(load)
        )
        waiting = [] if floor.breakdown else [*(floor.running or ()), *ready]
        return next((load for load in waiting if (load.pk, load.clamped_at) not in self.taken), None)


def start_the_machine() -> None:
    cell, agent = Cell.objects.get(code=CODE), SmallAgent()
    agent.start()
    Loop("simulated machine", SimulatedMachine(cell, agent).work, seconds=1).start()
    save_link(cell, "admin", cell.machines[0], {"address": agent.address})
