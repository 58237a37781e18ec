"""Gives each linked machine a reader, and sends the alerts. Any number of processes may run it side by side."""

import logging
import os
import socket

from django.conf import settings
from django.db import Error
from django.db.models import Q
from django.utils import timezone

from shopfloor.link.alerts.sending import send_due_messages
from shopfloor.link.following import Follower
from shopfloor.models import AlertMessage, MachineLink, Pulse
from shopfloor.runs.loop import Loop
from shopfloor.runs.pulses import note_pulse, silence_limit

logger = logging.getLogger(__name__)

POLL_SECONDS = 1.0


class LinkService(Loop):
    def __init__(self) -> None:
        super().__init__("machine link", self.pulse, settings.PULSE_SECONDS)
        self.process = f"{socket.gethostname()}:{os.getpid()}"
        self.readers: dict[int, Loop] = {}
        self.messenger = Loop("sending of alerts", send_due_messages, settings.PULSE_SECONDS)

    def pulse(self) -> None:
        note_pulse(Pulse.Job.LINK, self.process)
        own = self.lease()
        for pk in self.readers.keys() - own:
            self.readers.pop(pk).stopping.set()
        for pk in own - self.readers.keys():
            self.readers[pk] = Loop(f"reader of link {pk}", Follower(pk).poll, POLL_SECONDS)
            self.readers[pk].start()
        # The last message of a link goes out after the link has gone.
        if not self.messenger.ident and (own or AlertMessage.objects.filter(due_at__isnull=False).exists()):
            self.messenger.start()

    def lease(self) -> set[int]:
        """Renews this process's links, and takes those whose reader has fallen silent."""
        now = timezone.now()
        free = Q(reader=self.process) | Q(leased_at=None) | Q(leased_at__lt=now - silence_limit())
        # One by one, since a booking may hold one row and wait for another.
        wanted = list(MachineLink.objects.filter(free).values_list("pk", flat=True))
        return {
            pk for pk in wanted if MachineLink.objects.filter(free, pk=pk).update(reader=self.process, leased_at=now)
        }

    def stop(self) -> None:
        """Hands the links back, so that the next process need not wait for them."""
        self.stopping.set()
        if self.ident:
            self.join(timeout=3)
        for loop in (self.messenger, *self.readers.values()):
            loop.stopping.set()
        if self.messenger.ident:
            self.messenger.join(timeout=5)  # A message that is cut off may be sent twice.
        try:
            MachineLink.objects.filter(reader=self.process).update(reader="", leased_at=None)
            note_pulse(Pulse.Job.LINK, self.process, Pulse.State.STOPPED)
        except Error as error:
            logger.warning("The machine link stops without signing off: %s", error)
