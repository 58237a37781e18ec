from typing import Any

from rest_framework.exceptions import NotFound

from planning.masterdata.machines import delete_machine, save_machine
from planning.models import Machine
from planning.setup.api.rows import RowDetail, RowList
from planning.setup.api.serializers import MachineSerializer


class MachineList(RowList):
    """The machining centres around the pallet pool. The cell's own magazine settings are those of the first."""

    queryset = Machine.objects.none()
    serializer_class = MachineSerializer
    save_row = staticmethod(save_machine)

    def filter_queryset(self, queryset: Any) -> Any:
        return self.cell.machines


class OneMachine(RowDetail):
    """One that routings name cannot be renamed. The first, and one that work depends on, cannot be deleted."""

    queryset = Machine.objects.none()
    serializer_class = MachineSerializer
    lookup_field, lookup_url_kwarg = "code", "machine"
    save_row = staticmethod(save_machine)
    delete_row = staticmethod(delete_machine)

    def get_object(self) -> Machine:
        for machine in self.cell.machines:
            if machine.code == self.kwargs["machine"]:
                return machine
        raise NotFound(f"{self.cell} has no such machine.")
