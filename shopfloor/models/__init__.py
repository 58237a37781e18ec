from shopfloor.models.downtime import Downtime
from shopfloor.models.magazine import PreparedTool, ResidentTool
from shopfloor.models.pulses import Pulse
from shopfloor.models.runs import PlanRun
from shopfloor.models.tasks import PlanTask

__all__ = ["Downtime", "PlanRun", "PlanTask", "PreparedTool", "Pulse", "ResidentTool"]
