"""Asks which tools of the list are one."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.template.defaultfilters import pluralize

from planning.access.rights import Right
from planning.masterdata.tool_ids.twins import Twins, decide_twins, twins_in
from planning.masterdata.usage import items_by_tool
from planning.models import Cell
from planning.rulebook.saying import Refused, say
from planning.setup.pages.equipment import standing
from planning.web.guard import CellRequest, cell_page
from planning.web.submitting import accepted, form_page

ASKED_AT_ONCE = 300
APART = "apart"


class TwinsForm(forms.Form):
    """A field is named after all of its tools, so an answer never counts for a tool that was not shown."""

    def __init__(self, data: Any, groups: list[Twins]) -> None:
        super().__init__(data)
        self.groups = {"-".join(["tools", *sorted(str(tool.pk) for tool in one.tools)]): one for one in groups}
        for name, twins in self.groups.items():
            choices = [(str(tool.pk), f"One tool: keep {tool}") for tool in twins.tools]
            self.fields[name] = forms.ChoiceField(
                label=f"What {twins} are",
                choices=[*choices, (APART, "Different tools"), ("", "Decide later")],
                initial=choices[0][0] if twins.is_sure else "",
                required=False,
            )

    def decisions(self) -> tuple[dict[str, str], list[str]]:
        merges, apart = dict[str, str](), list[str]()
        for name, twins in self.groups.items():
            if kept := next((tool for tool in twins.tools if str(tool.pk) == self.cleaned_data[name]), None):
                merges |= {tool.code: kept.code for tool in twins.tools if tool != kept}
            elif self.cleaned_data[name] == APART:
                apart += [tool.code for tool in twins.tools]
        return merges, apart


class MergeForm(forms.Form):
    def __init__(self, data: Any, cell: Cell, twin: str) -> None:
        super().__init__(data, initial={"twin": twin})
        tools = [("", "Choose a tool"), *((tool.code, f"{tool} {tool.description}") for tool in cell.tools.all())]
        self.fields["twin"] = forms.ChoiceField(choices=tools, label="Merge this tool")
        self.fields["kept"] = forms.ChoiceField(choices=tools, label="Into this one, which is kept")


@cell_page(get=Right.VIEW, post=Right.PLAN)
def twins(request: CellRequest) -> HttpResponse:
    cell, is_pair = request.cell, "twin" in request.POST
    groups = [] if "tool" in request.GET else twins_in(cell)
    asking = TwinsForm(request.POST if request.method == "POST" and not is_pair else None, groups[:ASKED_AT_ONCE])
    pair = MergeForm(request.POST if is_pair else None, cell, request.GET.get("tool", ""))

    def decide(values: dict[str, Any]) -> None:
        merges, apart = ({values["twin"]: values["kept"]}, []) if is_pair else asking.decisions()
        if not merges and not apart:
            raise Refused(say("setup.nothing_decided"))
        for text in decide_twins(cell, request.who, merges, apart):
            messages.warning(request, f"{text} Import the magazine, or correct it at the terminal.")
        told = [f"Merged {len(merges)} tool{pluralize(merges)}."] * bool(merges)
        messages.success(request, " ".join(told + [f"Kept {len(apart)} tools apart."] * bool(apart)))

    if accepted(pair if is_pair else asking, decide):
        return redirect("tool-twins" if twins_in(cell) else "tools", cell.code)
    items, machines = items_by_tool(cell), cell.machines
    rows = [
        (asking[name], [(tool, len(items.get(tool.code, ())), standing(tool, machines)) for tool in group.tools])
        for name, group in asking.groups.items()
    ]
    context = {"asking": asking, "rows": rows, "more": len(groups) - len(rows), "pair": pair}
    return form_page(request, "masterdata/twins.html", context)
