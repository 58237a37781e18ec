from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from planning.masterdata.cells import SETTINGS
from planning.masterdata.machines import MACHINE_SETTINGS, MOST_MACHINES
from planning.masterdata.routings import MOST_OPERATIONS, MOST_TOOLS, OPERATION_FIELDS
from planning.masterdata.shifts import FIRST_CHOICE, WEEK_CHOICES
from planning.models import Cell, ExtraShift, Fixture, Holiday, Item, Machine, Operation, ShiftPattern, Tool
from planning.models.fields import HIGHEST_NUMBER, ID_LENGTH
from planning.models.shifts import CLOCK, CREW, MOST_BREAKS, Weekday
from planning.web.api.fields import MomentField


@extend_schema_field({"type": "string", "pattern": "^([01][0-9]|2[0-3]):[0-5][0-9]$", "example": "06:00"})
class ClockField(serializers.TimeField):
    """The cell's clock time, which unlike the schema's own `time` has no offset."""

    format = "%H:%M"
    input_formats = [format]


def numbers(help_text: str) -> serializers.ListField:
    number = serializers.IntegerField(min_value=1, max_value=HIGHEST_NUMBER)
    return serializers.ListField(child=number, max_length=1000, required=False, help_text=help_text)


def codes(most: int, help_text: str = "") -> serializers.ListField:
    code = serializers.CharField(max_length=ID_LENGTH)
    return serializers.ListField(child=code, max_length=most, required=False, help_text=help_text or None)


class BreakSerializer(serializers.Serializer):
    start = serializers.RegexField(f"^{CLOCK.pattern}$", help_text="As in 12:00.")
    end = serializers.RegexField(f"^{CLOCK.pattern}$")


class CrewSerializer(serializers.ModelSerializer):
    breaks: serializers.ListSerializer[Any] = serializers.ListSerializer(
        child=BreakSerializer(), max_length=MOST_BREAKS, required=False, help_text="Each shorter than two hours."
    )
    setters_from = ClockField(required=False, allow_null=True, help_text="Null where they work the whole shift.")
    setters_until = ClockField(required=False, allow_null=True)


class CellSerializer(serializers.ModelSerializer):
    blocked_pockets = numbers("No tool may sit in them or cover them.")

    class Meta:
        model = Cell
        fields = ["code", *SETTINGS]
        read_only_fields = ["code"]


class NewCellSerializer(CellSerializer):
    three_shifts = serializers.BooleanField(default=False, help_text=f"The same as the week `{FIRST_CHOICE}`.")
    week = serializers.ChoiceField(WEEK_CHOICES, required=False, help_text="Start with one of the usual weeks.")

    class Meta:
        model = Cell
        fields = ["code", *SETTINGS, "three_shifts", "week"]


class MachineSerializer(serializers.ModelSerializer):
    blocked_pockets = numbers("No tool may sit in them or cover them.")
    permanent_tools = codes(1000, "Beside those that are permanent everywhere.")

    class Meta:
        model = Machine
        fields = MACHINE_SETTINGS


class WeeklyShiftSerializer(CrewSerializer):
    start = ClockField()
    end = ClockField()

    class Meta:
        model = ShiftPattern
        fields = ["id", "weekday", "name", "start", "end", "operators", *CREW]


class CopyDaySerializer(serializers.Serializer):
    weekday = serializers.ChoiceField(Weekday.choices)
    to = serializers.ListField(child=serializers.ChoiceField(Weekday.choices), min_length=1, max_length=len(Weekday))


class HolidaySerializer(serializers.ModelSerializer):
    class Meta:
        model = Holiday
        fields = ["id", "day", "name"]


class ExtraShiftSerializer(CrewSerializer):
    start = MomentField()
    end = MomentField()

    class Meta:
        model = ExtraShift
        fields = ["id", "name", "start", "end", "operators", *CREW]


class ToolSerializer(serializers.ModelSerializer):
    sister_numbers = codes(19, "Where the further copies have their own.")
    other_names = codes(100, "Files, programs and machines that use these mean this tool.")

    class Meta:
        model = Tool
        fields = ["code", "description", "slots", "permanent", "life_minutes", "copies", "out_of_service"]
        fields += ["life_uses", "sister_numbers", "other_names"]


class FixtureSerializer(serializers.ModelSerializer):
    pallets = numbers("The shop's number for the pallet of each. While it is empty, the lowest free ones are assumed.")

    class Meta:
        model = Fixture
        fields = ["code", "count", "out_of_service", "pallets"]


class RoutingOperationSerializer(serializers.ModelSerializer):
    tools = codes(MOST_TOOLS)
    machines = codes(MOST_MACHINES, "Those that can cut it. Empty is all, and is then left out of replies.")
    tool_minutes = serializers.DictField(
        child=serializers.FloatField(min_value=0), required=False, help_text="Cutting minutes per load, by tool."
    )

    class Meta:
        model = Operation
        fields = OPERATION_FIELDS

    def to_representation(self, instance: Any) -> dict[str, Any]:
        shown = super().to_representation(instance)
        return {name: value for name, value in shown.items() if value or name != "machines"}


class ItemSerializer(serializers.ModelSerializer):
    operations: serializers.ListSerializer[Operation] = serializers.ListSerializer(
        child=RoutingOperationSerializer(),
        required=False,
        max_length=MOST_OPERATIONS,
        help_text="In the order in which they are cut. They replace the whole routing.",
    )

    class Meta:
        model = Item
        fields = ["code", "description", "operations"]
