"""The pallets and the work of a shop with faces."""

from tests.true_shop.things import Place, Step

# Each pallet's faces, with their fixtures. A and B take any item, and the others only the valve.
PALLETS = {
    1: {"A": "A", "B": "A", "C": "B", "D": "B"},
    2: {"0": "V10", "90": "V10", "180": "V20", "270": "V20"},
    3: {"front": "A", "back": "B"},
    4: {"": "A"},
}
OF_A_POOL = {5: {"A": "B", "B": "A", "C": "B"}, 6: {"": "B"}}
VALVE = [("10", 90, "V10", {"T1": 30, "T4": 30}, "O51", 3, 2), ("20", 70, "V20", {"T4": 20, "T6": 20}, "O52", 3, 2)]
BY_FACE, BY_PALLET, FOR_ALL = "a program for each face", "a program for each pallet", "one program for all"
SLOWER = 1.35  # The second machine, where it differs.


class Tombstones:
    def __init__(self, chance, machines, tells_pallets_apart):
        self.chance, self.tells_pallets_apart = chance, tells_pallets_apart
        self.pallets = PALLETS | (OF_A_POOL if machines > 1 else {})
        self.programs = chance.choice([BY_FACE, BY_FACE, BY_PALLET, FOR_ALL]) if tells_pallets_apart else BY_FACE
        self.machines_differ = machines > 1 and chance.random() < 0.7
        self.operators = chance.choice([1, 1, 2])

    def __str__(self):
        return f"{self.programs}, {self.operators} at the station" + ", M2 slower" * self.machines_differ

    @property
    def fixtures(self):
        return {Place(pallet, face): one for pallet, faces in self.pallets.items() for face, one in faces.items()}

    @property
    def pallet_programs(self):
        """Those that cut all faces in one go."""
        if self.programs == FOR_ALL:
            return dict.fromkeys(self.pallets, "O1000")
        tombstones = (pallet for pallet, faces in self.pallets.items() if len(faces) > 1)
        return {pallet: f"O{7000 + pallet}" for pallet in tombstones if self.programs == BY_PALLET}

    def draw_order(self, number, tools):
        """Its item, its quantity and its routing."""
        chance, is_valve = self.chance, number % 4 == 1
        per_load = chance.choice([1, 2, 4])
        drawn = (self.draw_step(code, f"O{100 * number + int(code)}", per_load, tools) for code in ("10", "20"))
        steps = [Step(*one) for one in VALVE] if is_valve else list(drawn)[: chance.choice([1, 2, 2])]
        quantity = chance.randint(steps[0].parts_per_load, 4 * steps[0].parts_per_load)
        return "VALVE" if is_valve else f"W{number}", quantity, {one.code: self.in_this_shop(one) for one in steps}

    def draw_step(self, code, program, per_load, tools):
        chance = self.chance
        minutes, setups = chance.randrange(50, 140, 10), chance.choice([1, 2, 3]) if self.tells_pallets_apart else 1
        wear = dict.fromkeys(chance.sample(tools, 2), minutes // 3)
        return Step(code, minutes, chance.choice("AB"), wear, program, chance.choice([per_load] * 3 + [3]), setups)

    def in_this_shop(self, step):
        slower = (("M2", round(SLOWER * step.minutes)),) * self.machines_differ
        return step._replace(slower=slower, program="O1000" if self.programs == FOR_ALL else step.program)
