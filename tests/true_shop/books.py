"""What the screen of the pallets shows. The operator looks at it often, so it is read from the tables."""

from tests.true_shop.things import Place


class Books:
    def __init__(self, cell):
        self.loads = cell.loads

    def place_of(self, load):
        return Place(*self.loads.values_list("pallet", "face").get(pk=load))

    def state_at(self, place):
        own = self.loads.filter(**place._asdict(), state__in=["clamped", "running", "machined"])
        return own.values_list("state", flat=True).first()

    def running_on(self, pallet):
        return self.running(pallet=pallet)

    def running_in(self, machine):
        return self.running(machine=int(machine.code[1:]))

    def running(self, **where):
        return [Place(*at) for at in self.loads.filter(state="running", **where).values_list("pallet", "face")]
