from shopfloor.models.absences import Absence
from shopfloor.models.alerts import Alert, AlertMessage, AlertRoute
from shopfloor.models.bookings import Booking
from shopfloor.models.claims import Claim
from shopfloor.models.downtime import Downtime
from shopfloor.models.hand_over import HandOverNote
from shopfloor.models.links import MachineLink, MachineRun, MachineSpell
from shopfloor.models.magazine import DisplacedCopy, PreparedTool, ResidentTool
from shopfloor.models.pulses import Pulse
from shopfloor.models.runs import PlanRun
from shopfloor.models.studies import Replication, Study
from shopfloor.models.targets import ShiftTarget
from shopfloor.models.tasks import PlanTask

__all__ = [
    "Absence",
    "Alert",
    "AlertMessage",
    "AlertRoute",
    "Booking",
    "Claim",
    "DisplacedCopy",
    "Downtime",
    "HandOverNote",
    "MachineLink",
    "MachineRun",
    "MachineSpell",
    "PlanRun",
    "PlanTask",
    "PreparedTool",
    "Pulse",
    "Replication",
    "ResidentTool",
    "ShiftTarget",
    "Study",
]
