"""The fixtures as seen from their pallets."""

from typing import Any

from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from planning.masterdata.refitting import FaceChange, add_pallet, change_pallet, remove_pallet
from planning.models.fields import FACE_LENGTH, HIGHEST_NUMBER, ID_LENGTH
from planning.setup.pallet_states import PalletState, pallet_states
from planning.web.api.base import CellApiView

MOST_FACES_AT_ONCE = 200


class LoadOnFaceSerializer(serializers.Serializer):
    order = serializers.CharField(source="order.number")
    item = serializers.CharField(source="order.item.code")
    operation = serializers.CharField(source="operation.code")
    state = serializers.CharField()


class PalletFaceSerializer(serializers.Serializer):
    face = serializers.CharField(help_text="Its name. A pallet's only face need not have one.")
    fixture = serializers.CharField(source="fixture.code")
    out_of_service = serializers.BooleanField()
    load = LoadOnFaceSerializer(allow_null=True)


class PalletFacesSerializer(serializers.Serializer):
    number = serializers.IntegerField()
    faces = PalletFaceSerializer(many=True)


class FaceChangeSerializer(serializers.Serializer):
    face = serializers.CharField(
        max_length=FACE_LENGTH,
        required=False,
        allow_blank=True,
        help_text="Which face. Without it, or with a name that the pallet lacks, a face is added.",
    )
    name = serializers.CharField(max_length=FACE_LENGTH, required=False, allow_blank=True, help_text="Its new name.")
    fixture = serializers.CharField(
        max_length=ID_LENGTH,
        required=False,
        allow_blank=True,
        help_text="One that the cell lacks is added. An empty one removes the face.",
    )


class NewPalletSerializer(serializers.Serializer):
    number = serializers.IntegerField(min_value=1, max_value=HIGHEST_NUMBER)
    faces: serializers.ListSerializer[Any] = serializers.ListSerializer(
        child=FaceChangeSerializer(), max_length=MOST_FACES_AT_ONCE
    )


def _changes(values: dict[str, Any]) -> list[FaceChange]:
    return [FaceChange(**face) for face in values.get("faces", ())]


class Pallets(CellApiView):
    serializer_class = PalletFacesSerializer
    filter_backends = ()

    @extend_schema(responses=PalletFacesSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """The pallets that the shop has numbered, each with its faces and what is on them."""
        page = self.paginate_queryset(list(pallet_states(self.cell).values()))
        return self.get_paginated_response(PalletFacesSerializer(page, many=True).data)

    @extend_schema(request=NewPalletSerializer, responses={201: PalletFacesSerializer})
    def post(self, request: Request, code: str) -> Response:
        """Add a pallet. The count of each fixture follows the faces that carry it."""
        values = self.valid_body(NewPalletSerializer)
        add_pallet(self.cell, self.who, values["number"], _changes(values))
        return Response(PalletFacesSerializer(pallet_states(self.cell)[values["number"]]).data, status.HTTP_201_CREATED)


class OnePallet(CellApiView):
    """A loaded face keeps its fixture, and so does the last face with a fixture that released work needs."""

    serializer_class = PalletFacesSerializer

    def get(self, request: Request, code: str, number: int) -> Response:
        return Response(PalletFacesSerializer(self._state(number)).data)

    @extend_schema(request=NewPalletSerializer)
    def patch(self, request: Request, code: str, number: int) -> Response:
        """Change the faces that are named, or the pallet's number. Other faces stay as they are."""
        self._state(number)
        values = self.valid_body(NewPalletSerializer, partial=True)
        to = values.get("number", number)
        change_pallet(self.cell, self.who, number, _changes(values), to)
        return Response(PalletFacesSerializer(pallet_states(self.cell).get(to, PalletState(to, []))).data)

    def delete(self, request: Request, code: str, number: int) -> Response:
        self._state(number)
        remove_pallet(self.cell, self.who, number)
        return Response(status=status.HTTP_204_NO_CONTENT)

    def _state(self, number: int) -> PalletState:
        if not (state := pallet_states(self.cell).get(number)):
            raise Http404
        return state
