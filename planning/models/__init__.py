from planning.models.access import ApiToken, AttemptCount, Badge, Membership, Role
from planning.models.cell import Cell, Method
from planning.models.equipment import Fixture, Tool
from planning.models.imports import ErpListing, FileLayout, ImportRun, OutlookWeek
from planning.models.instructions import SetupFile, SetupPicture, SetupSheet
from planning.models.journal import Action, Event, LostEvents
from planning.models.loads import Load
from planning.models.machines import Machine
from planning.models.orders import Order, OrderOperation
from planning.models.proposals import KeptProposal
from planning.models.routings import Item, Operation
from planning.models.shifts import ExtraShift, Holiday, ShiftPattern
from planning.models.submissions import Submission
from planning.models.tool_sources import Program, ToolSet

__all__ = [
    "Action",
    "ApiToken",
    "AttemptCount",
    "Badge",
    "Cell",
    "ErpListing",
    "Event",
    "ExtraShift",
    "FileLayout",
    "Fixture",
    "Holiday",
    "ImportRun",
    "Item",
    "KeptProposal",
    "Load",
    "LostEvents",
    "Machine",
    "Membership",
    "Method",
    "Operation",
    "Order",
    "OrderOperation",
    "OutlookWeek",
    "Program",
    "Role",
    "SetupFile",
    "SetupPicture",
    "SetupSheet",
    "ShiftPattern",
    "Submission",
    "Tool",
    "ToolSet",
]
