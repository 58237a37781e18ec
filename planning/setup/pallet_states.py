"""Each numbered pallet with its faces and what is on them, for the pages and the API."""

from dataclasses import dataclass

from planning.masterdata.pallets import loaded_pallets
from planning.masterdata.tombstones import by_pallet, numbered_faces
from planning.models import Cell, Fixture, Load
from planning.rulebook.transitions.things import faces_out
from planning.web.pallet_drawing import DrawnFace


@dataclass(frozen=True)
class FaceState:
    face: str
    fixture: Fixture
    out_of_service: bool
    load: Load | None

    @property
    def drawn(self) -> DrawnFace:
        held = "empty" if not self.load else "made" if self.load.state == Load.State.MACHINED else "loaded"
        return DrawnFace(self.face, self.fixture.code, "out" if self.out_of_service else held)


@dataclass(frozen=True)
class PalletState:
    number: int
    faces: list[FaceState]

    @property
    def drawn(self) -> list[DrawnFace]:
        return [face.drawn for face in self.faces]


def pallet_states(cell: Cell) -> dict[int, PalletState]:
    fixtures = {fixture.code: fixture for fixture in cell.fixtures.all()}
    loads = {(load.pallet, load.face): load for load in loaded_pallets(cell)}
    out = {face for fixture in fixtures.values() for face in faces_out(fixture)}

    def state(number: int, name: str, fixture: Fixture) -> FaceState:
        return FaceState(name, fixture, (number, name) in out or not fixture.in_service, loads.get((number, name)))

    return {
        number: PalletState(number, [state(number, name, fixtures[code]) for name, code in faces.items()])
        for number, faces in by_pallet(numbered_faces(fixtures.values())).items()
    }
