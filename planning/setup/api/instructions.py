"""Set-up instructions by API."""

from django.http import FileResponse
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.exceptions import ValidationError
from rest_framework.generics import ListAPIView, get_object_or_404
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from planning.masterdata.instructions.sheets import delete_file, download, save_sheet
from planning.models import SetupFile, SetupSheet
from planning.models.fields import ID_LENGTH
from planning.models.instructions import LONGEST_TEXT
from planning.web.api.base import CellApiView
from planning.web.api.requests import StrictJSONParser


class SetupFileSerializer(serializers.ModelSerializer):
    class Meta:
        model = SetupFile
        fields = ["id", "name", "content_type"]


class SetupSheetSerializer(serializers.Serializer):
    item = serializers.CharField(max_length=ID_LENGTH)
    operation = serializers.CharField(max_length=ID_LENGTH)
    text = serializers.CharField(max_length=LONGEST_TEXT, required=False, allow_blank=True)
    file = serializers.FileField(write_only=True, required=False, help_text="A photo or PDF to add.")
    files = SetupFileSerializer(many=True, read_only=True)


class SheetFilter(filters.FilterSet):
    item = filters.CharFilter("item__code")


class SetupSheets(CellApiView, ListAPIView):
    """The operations that have set-up instructions."""

    queryset = SetupSheet.objects.select_related("item").prefetch_related("files")
    serializer_class = SetupSheetSerializer
    filterset_class = SheetFilter
    parser_classes = [StrictJSONParser, MultiPartParser]

    def post(self, request: Request, code: str) -> Response:
        """Set an operation's text, add a file to it, or both."""
        values = self.valid_body(SetupSheetSerializer)
        item = self.cell.items.filter(code=values.pop("item")).first()
        if item is None:
            raise ValidationError({"item": "The cell has no such item."})
        return Response(self.get_serializer(save_sheet(self.cell, self.who, item, **values)).data)


class OneSetupFile(CellApiView):
    serializer_class = SetupFileSerializer

    @extend_schema(responses={(200, "*/*"): OpenApiTypes.BINARY})
    def get(self, request: Request, code: str, pk: int) -> FileResponse:
        """The file as it was uploaded."""
        return download(get_object_or_404(SetupFile.objects.all(), pk=pk, sheet__cell=self.cell))

    def delete(self, request: Request, code: str, pk: int) -> Response:
        """Remove it from its operation."""
        delete_file(self.cell, self.who, get_object_or_404(SetupFile.objects.all(), pk=pk, sheet__cell=self.cell))
        return Response(status=status.HTTP_204_NO_CONTENT)
