"""What a machine's control tells its agent. Each kind of control tells it in its own way."""

from shopfloor.link.following import Follower
from shopfloor.link.linking import save_link
from tests.link.machine import MockAgent

KINDS = {
    "full": {},
    "no pallet": {"names_pallet": False},
    "no program": {"names_program": False},
    "never completed": {"ending": "READY"},
    "scheduler": {"scheduler": "O9000"},
}


class Control:
    def __init__(
        self,
        clock,
        code,
        pallet_programs,
        names_pallet=True,
        names_program=True,
        ending="PROGRAM_COMPLETED",
        scheduler="",
    ):
        self.clock, self.agent = clock, MockAgent(name=code)
        self.names_pallet, self.names_program, self.ending = names_pallet, names_program, ending
        self.scheduler, self.values, self.fault, self.is_away = scheduler, {}, None, False
        self.pallet_programs = pallet_programs  # Of those that it cuts in one go.
        self.back_at = clock.now
        self.agent.start()
        self.say(ControllerMode="AUTOMATIC", Execution="READY")

    @property
    def goes_by_face(self):
        return not self.pallet_programs

    def is_heard(self, since):
        return not self.is_away and self.back_at < since

    def link(self, cell, machine):
        self.follower = Follower(save_link(cell, "admin", machine, {"address": self.agent.address}).pk)

    def poll(self):
        while self.follower.poll():
            pass

    def say(self, **values):
        self.values |= values
        if not self.is_away:
            self.agent.say(self.clock.now, **values)

    def begin(self, job):
        pallet = job.pallet if self.names_pallet else 0
        program = self.pallet_programs.get(job.pallet, job.step.program) if self.names_program else ""
        programs = {"Program": self.scheduler, "ActiveProgram": program} if self.scheduler else {"Program": program}
        self.say(PalletId=str(pallet), **programs, Execution="ACTIVE")

    def complete(self):
        self.say(**{"ActiveProgram": self.scheduler} if self.scheduler else {"Execution": self.ending})

    def run_dry(self):
        if self.scheduler and self.values["Execution"] == "ACTIVE":
            self.say(Execution="PROGRAM_COMPLETED")

    def alarm(self, text, execution):
        self.fault = text
        self.tell_fault()
        self.say(Execution=execution)

    def clear(self):
        self.fault = None
        self.tell_fault()

    def reset(self):
        self.say(Execution="READY")

    def tell_fault(self):
        if not self.is_away:
            told = ("Fault", "401", self.fault) if self.fault else ("Normal",)
            self.agent.condition(*told, at=self.clock.now)

    def go_away(self):
        self.is_away, self.agent.instead = True, (503, b"")

    def come_back(self):
        """The agent starts afresh, and learns from the control only how things stand."""
        self.is_away, self.agent.instead, self.back_at = False, None, self.clock.now
        self.agent.restart()
        self.tell_fault()
        self.say(**self.values)
