from planning.models.access import ApiToken, AttemptCount, Badge, Membership, Role
from planning.models.cell import Cell, Machine, Method
from planning.models.equipment import Fixture, Tool
from planning.models.forecasts import ForecastWork, GivenDate, KeptForecast
from planning.models.imports import ErpListing, FileLayout, ImportRun, OutlookWeek
from planning.models.instructions import SetupFile, SetupPicture, SetupSheet
from planning.models.journal import Action, Event, LostEvents, Submission
from planning.models.loads import Load
from planning.models.orders import KeptProposal, Order, OrderOperation
from planning.models.routings import Item, Operation, Program, ProgramChange, ToolSet
from planning.models.shifts import ExtraShift, Holiday, ShiftPattern
