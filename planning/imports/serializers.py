from datetime import date
from typing import Any

from drf_spectacular.utils import extend_schema_serializer
from rest_framework import serializers

from planning.imports.applying import FILE_TYPES
from planning.imports.effects import LISTED_PER_VERB, Verb
from planning.models import ImportRun
from planning.models.fields import ID_LENGTH, TEXT_LENGTH
from planning.reader.limits import HEADER_WITHIN_ROWS, MAX_COLUMNS
from planning.reader.values.layout import DATE_ORDERS, DECIMAL_MARKS, STATUS_MEANINGS, status_answer
from planning.reader.values.units import TIME_BASES, TIME_UNITS
from planning.web.api.fields import SaidCodeField

SWITCHES = ("check", "confirm", "partial", "create_missing", "skip_bad_rows")
REPEATED = ("ignore", "status")


class FileSettingsSerializer(serializers.Serializer):
    encoding = serializers.CharField(
        required=False, allow_blank=True, max_length=ID_LENGTH, help_text="Such as cp1250, or a CCSID such as 273."
    )
    date_order = serializers.ChoiceField(list(DATE_ORDERS.items()), required=False, allow_blank=True)
    decimal_mark = serializers.ChoiceField(list(DECIMAL_MARKS.items()), required=False, allow_blank=True)
    sheet = serializers.CharField(required=False, allow_blank=True, max_length=ID_LENGTH)
    time_unit = serializers.ChoiceField(
        TIME_UNITS, required=False, allow_blank=True, help_text="Of the times whose cell and heading state none."
    )
    time_per = serializers.ChoiceField(
        TIME_BASES, required=False, allow_blank=True, help_text="What a time is for, where its heading does not say."
    )
    ignore = serializers.ListField(
        child=serializers.CharField(max_length=100),
        required=False,
        max_length=MAX_COLUMNS,
        help_text="Headings of columns that do not change what is to be made.",
    )
    device = serializers.CharField(
        required=False, allow_blank=True, max_length=TEXT_LENGTH, help_text="The `deviceUuid` in an MTConnect document."
    )


class ImportOptionsSerializer(FileSettingsSerializer):
    machine = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=ID_LENGTH,
        help_text="Whose magazine it is, where there are several.",
    )
    default_fixture = serializers.CharField(
        required=False, allow_blank=True, max_length=ID_LENGTH, help_text="Of the operations that name none."
    )
    due = serializers.DateField(required=False, help_text="Of the new jobs that have none.")
    create_missing = serializers.BooleanField(
        required=False, help_text="Add the tools and fixtures that the file names and the cell lacks."
    )
    status = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text=f"WORD=MEANING, where the meaning is one of {', '.join(STATUS_MEANINGS)}. The cell keeps it.",
    )
    skip_bad_rows = serializers.BooleanField(
        required=False,
        help_text="Take a list of orders or jobs without its few bad rows, whose orders stay as they are.",
    )
    check = serializers.BooleanField(default=False, help_text="Only report what would happen.")
    confirm = serializers.BooleanField(default=False, help_text="Accept a list that is empty or closes most orders.")
    partial = serializers.BooleanField(default=False, help_text="Close or remove nothing that the file leaves out.")  # type: ignore[assignment]

    def validate_due(self, due: date) -> str:
        return due.isoformat()  # It is stored as JSON while a file waits.

    def validate(self, options: dict[str, Any]) -> dict[str, Any]:
        try:
            statuses = dict(map(status_answer, options.pop("status", ())))
        except ValueError as error:
            raise serializers.ValidationError({"status": [f"Please {error}."]}) from None
        return options | {"statuses": statuses} if statuses else options

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        """A misspelt `check` must not import for real, and a bare `?check` means yes."""
        if unknown := [name for name in data if name not in self.fields]:
            raise serializers.ValidationError({name: ["There is no such option."] for name in unknown})
        values = {name: value or name in SWITCHES or "" for name, value in data.items()}
        return super().to_internal_value(values | {name: data.getlist(name) for name in REPEATED if name in data})


class LayoutSerializer(FileSettingsSerializer):
    columns = serializers.DictField(
        child=serializers.CharField(max_length=100),
        required=False,
        help_text='For each column: a heading, a column number ("3"), characters ("8-22"), or "-" to ignore it.',
    )
    statuses = serializers.DictField(
        child=serializers.ChoiceField(list(STATUS_MEANINGS.items()), allow_blank=True),
        required=False,
        help_text="What the ERP's words mean, in orders and jobs alike. "
        "Words that are left out stay; an empty meaning forgets one.",
    )
    skip_rows = serializers.IntegerField(required=False, min_value=0, max_value=HEADER_WITHIN_ROWS)

    def validate_statuses(self, statuses: dict[str, str]) -> dict[str, str]:
        if not all(word.strip() and word.isprintable() and len(word) <= 100 for word in statuses):
            raise serializers.ValidationError("A status is a word of at most 100 characters.")
        return statuses


class DownloadOptionsSerializer(serializers.Serializer):
    type = serializers.ChoiceField(list(FILE_TYPES), default="csv")


@extend_schema_serializer(component_name="ImportChange")
class ChangeSerializer(serializers.Serializer):
    verb = serializers.ChoiceField([verb.value for verb in Verb])
    name = serializers.CharField()
    detail = serializers.CharField(allow_blank=True)
    detail_said = SaidCodeField(source="detail")


@extend_schema_serializer(component_name="ImportFault")
class FaultSerializer(serializers.Serializer):
    row = serializers.IntegerField()
    column = serializers.CharField(allow_blank=True)
    cause = serializers.CharField()
    cause_said = SaidCodeField(source="cause")


class ImportSerializer(serializers.ModelSerializer):
    id = serializers.IntegerField(allow_null=True, help_text="Null for a check, which is not stored.")
    counts = serializers.DictField(child=serializers.IntegerField())
    summary_said = SaidCodeField(source="summary")
    question_said = SaidCodeField(source="question")

    class Meta:
        model = ImportRun
        fields = ["id", "kind", "at", "who", "source", "filename", "partial", "outcome"]
        fields += ["summary", "summary_said", "question", "question_said", "counts"]


class ImportReportSerializer(ImportSerializer):
    notes = serializers.ListField(child=serializers.CharField())
    notes_said = serializers.ListField(source="notes", child=SaidCodeField())
    changes = ChangeSerializer(many=True, help_text=f"The first {LISTED_PER_VERB} of each verb.")
    faults = FaultSerializer(many=True)
    skipped = serializers.ListField(
        child=serializers.CharField(allow_blank=True),
        help_text="The orders in the bad rows that were skipped. "
        "An empty one could not be read, so none was closed for being absent.",
    )
    unknown_statuses = serializers.ListField(child=serializers.CharField())
    sample = serializers.ListField(child=serializers.DictField(), help_text="The first rows, as they were understood.")
    lacking = serializers.DictField(
        child=serializers.ListField(child=serializers.CharField()),
        help_text="The `tools` and `fixtures` that `create_missing` would add.",
    )

    class Meta(ImportSerializer.Meta):
        fields = [*ImportSerializer.Meta.fields, "notes", "notes_said", "changes", "faults"]
        fields += ["skipped", "unknown_statuses", "sample", "lacking"]
