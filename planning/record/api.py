from rest_framework import serializers
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from planning.models import Action
from planning.record.filters import ActionFilter
from planning.web.api.base import CellApiView


class ActionSerializer(serializers.ModelSerializer):
    class Meta:
        model = Action
        fields = ["id", "at", "who", "kind", "order", "text"]
        read_only_fields = fields


class Actions(ListModelMixin, CellApiView):
    queryset = Action.objects.all()
    serializer_class = ActionSerializer
    filterset_class = ActionFilter

    def get(self, request: Request, code: str) -> Response:
        """Who did what and when, newest first."""
        return self.list(request)
