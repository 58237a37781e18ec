"""Plan runs, and the plan in force as a plan file."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.exceptions import NotFound
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from planning.access.rights import Right
from planning.models import Cell, Method
from planning.rulebook.saying import Refused, say
from planning.web.api.base import CellApiView
from planning.web.api.fields import SaidCodeField
from shopfloor.models import PlanRun, PlanTask
from shopfloor.runs.current import plan_in_force
from shopfloor.runs.queue import ask_for_plan, stop_search


class PlanRunSerializer(serializers.ModelSerializer):
    reason_said = SaidCodeField(source="reason")
    error_said = SaidCodeField(source="error")

    class Meta:
        model = PlanRun
        fields = ["id", "status", "method", "reason", "progress", "error", "queued_at", "started_at", "finished_at"]
        fields += ["reason_said", "error_said"]
        read_only_fields = fields


class PlanRequestSerializer(serializers.Serializer):
    method = serializers.ChoiceField(Method.choices, required=False, help_text="By default, the cell's own.")


def required_plan(cell: Cell) -> PlanRun:
    if run := plan_in_force(cell):
        return run
    raise NotFound(f"{cell} has no plan yet.", "no_plan")


def bookable_plan(run: PlanRun) -> dict[str, Any]:
    """The plan file, with the ids under which its steps are booked. In a cell with faces, with their places too."""
    plan: dict[str, Any] = {"run": run.pk, **(run.plan_file or {})}
    has_faces = run.problem.has_faces
    for step in run.tasks.all():
        done = step.done_at is not None
        place = {"pallet": step.pallet, "face": step.face, "trip": step.trip} if has_faces else {}
        if step.kind == PlanTask.Kind.START_LOAD:
            plan["loads"][step.index] |= {"id": step.pk, "started": done, **place}
        elif step.kind == PlanTask.Kind.END_LOAD:
            plan["loads"][step.index] |= {"end_id": step.pk, "done": done}
        # In a plan of the first release, a move shares the index of its change.
        elif step.kind == plan["tasks"][step.index]["kind"]:
            plan["tasks"][step.index] |= {"id": step.pk, "done": done, **place}
    return plan


class RunView(CellApiView):
    serializer_class = PlanRunSerializer
    queryset = PlanRun.objects.defer("problem_file", "plan_file")
    write_right = Right.OPERATE


class Runs(RunView, ListAPIView):
    """The cell's plan runs, newest first."""

    filterset_fields = ["status"]

    @extend_schema(request=PlanRequestSerializer, responses={202: PlanRunSerializer})
    def post(self, request: Request, code: str) -> Response:
        """Queue a plan run, or join the one that is queued already."""
        run = ask_for_plan(self.cell, self.who, self.valid_body(PlanRequestSerializer).get("method", ""))
        return Response(PlanRunSerializer(run).data, status.HTTP_202_ACCEPTED)


class OneRun(RunView):
    def get(self, request: Request, code: str, pk: int) -> Response:
        """One run and its progress."""
        return Response(PlanRunSerializer(self.get_object()).data)


class StopSearch(CellApiView):
    write_right = Right.OPERATE

    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, code: str) -> Response:
        """End the running search early; its best plan so far comes into force."""
        if not stop_search(self.cell):
            raise Refused(say("plans.not_running"), "not_running")
        return Response(status=status.HTTP_204_NO_CONTENT)


class CurrentPlan(CellApiView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, code: str) -> Response:
        """The plan in force as a plan file. Book a task by its `id`, and a load by its `id` and `end_id`.

        In a cell with faces, each also has its `pallet`, its `face` and the number of its `trip` in this plan.
        """
        return Response(bookable_plan(required_plan(self.cell)))


class CurrentProblem(CellApiView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, code: str) -> Response:
        """The problem file from which the plan in force was made."""
        return Response(required_plan(self.cell).problem_file)
