"""Everything that can be booked, by the name under which the terminal and the API offer it."""

from typing import NamedTuple

from rest_framework.serializers import Serializer

from shopfloor.bookings import bodies, choices
from shopfloor.bookings.book import Action
from shopfloor.bookings.disturbances import absences, breakdowns, corrections, quality, shortages, stops
from shopfloor.bookings.routine import work
from shopfloor.bookings.routine.answers import answer
from shopfloor.bookings.routine.finishing import finish_order
from shopfloor.bookings.routine.morning import confirm_night
from shopfloor.bookings.routine.scans import scan


class Bookable(NamedTuple):
    action: Action
    body: type[Serializer]


TASK = Bookable(work.do_task, bodies.TaskDone)
WORK = {
    "work": Bookable(work.do_work, bodies.LoadWork),
    "scan": Bookable(scan, bodies.Scan),
    "finish-order": Bookable(finish_order, bodies.FinishOrder),
    "confirm-night": Bookable(confirm_night, bodies.ConfirmNight),
    "machine-run": Bookable(answer, bodies.Answer),
    "put-tool": Bookable(corrections.put_tool, bodies.PutTool),
    "remove-tool": Bookable(corrections.remove_tool, bodies.NamedCopy),
}
DISTURBANCES = {
    "machine-down": Bookable(breakdowns.machine_down, bodies.MachineDown),
    "machine-up": Bookable(breakdowns.machine_up, bodies.OnMachine),
    "running-late": Bookable(breakdowns.running_late, bodies.RunningLate),
    "interrupt": Bookable(breakdowns.interrupt, bodies.LoadWithReason),
    "not-made": Bookable(breakdowns.not_made, bodies.LoadWithReason),
    "take-off": Bookable(breakdowns.take_off, bodies.LoadWithReason),
    "tool-broken": Bookable(shortages.tool_broken, bodies.ToolBroken),
    "stopped-load": Bookable(stops.stopped_load, bodies.StoppedLoad),
    "away": Bookable(absences.away, bodies.Away),
    "back": Bookable(absences.back, bodies.Back),
    "tool-back": Bookable(shortages.tool_back, bodies.NamedTool),
    "fixtures-out": Bookable(shortages.fixtures_out, bodies.FixturesOut),
    "material": Bookable(shortages.material, bodies.Material),
    "wait-over": Bookable(shortages.wait_over, bodies.NamedLoad),
    "program": Bookable(shortages.program, bodies.OrderReadiness),
    "first-run": Bookable(shortages.first_run, bodies.FirstRun),
    "scrap": Bookable(quality.scrap, bodies.Scrap),
    "rework": Bookable(quality.rework, bodies.Rework),
}
# Their consequence can be looked at first.
CHOICES = {
    "night": Bookable(choices.choose_for_night, bodies.LoadWithReason),
    "pin": Bookable(choices.pin, bodies.Pin),
    "refuse": Bookable(choices.refuse, bodies.Refuse),
    "avoid": Bookable(choices.avoid, bodies.LoadWithReason),
    "clear": Bookable(choices.clear_choice, bodies.NamedLoad),
    "accept": Bookable(choices.accept, bodies.NamedLoad),
    "reject": Bookable(choices.reject, bodies.Reject),
}
ACTIONS = {"task": TASK, **WORK, **DISTURBANCES, **CHOICES}
