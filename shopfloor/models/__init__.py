from shopfloor.models.alerts import Alert, AlertMessage, AlertRoute
from shopfloor.models.bookings import Booking, HandOverNote
from shopfloor.models.downtime import Absence, Downtime
from shopfloor.models.links import MachineLink, MachineRun, MachineSpell
from shopfloor.models.magazine import DisplacedCopy, PreparedTool, ResidentTool
from shopfloor.models.pallet_lists import PalletList
from shopfloor.models.runs import PlanRun, Pulse, ShiftTarget
from shopfloor.models.studies import Replication, Study
from shopfloor.models.tasks import Claim, PlanTask
