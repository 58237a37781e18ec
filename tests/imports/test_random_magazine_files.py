"""Whatever a machine reports, the magazine can be planned from, and the same report again changes nothing."""

import pytest
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from planning.imports.applying import export_response
from planning.imports.importing import Mode, offer
from shopfloor.engine.checks.consistency import check_consistency
from shopfloor.floor.floor import Floor
from shopfloor.runs.snapshot import snapshot
from tests.imports.assets import asset, document, life
from tests.imports.files import imported

COPIES = st.fixed_dictionaries(
    {
        "number": st.sampled_from(["T1", "T1", "T2", "T3", "103", "W"]),
        "pot": st.integers(0, 12),
        "status": st.sampled_from(["AVAILABLE", "AVAILABLE", "EXPIRED"]),
        "life": st.sampled_from(["", life(20, 60), life(45, 60), life(2, 5, kind="PART_COUNT")]),
        "overlap": st.sampled_from([(0, 0), (0, 0), (0, 0), (1, 1)]),
    }
)
REPORTS = st.lists(COPIES, min_size=1, max_size=6, unique_by=lambda copy: copy["pot"])


@pytest.mark.long
@settings(max_examples=60, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(REPORTS, min_size=1, max_size=3))
def test_any_reports_leave_a_magazine_that_can_be(cell, reports):
    with transaction.atomic():
        cell.magazine_slots = 12
        cell.save()
        cell.tools.filter(code="T1").update(copies=2, life_minutes=60)
        cell.tools.filter(code="T3").update(life_uses=5)
        for report in reports:
            groups = ["T3" if copy["number"] == "103" else 0 for copy in report]
            content = document(*(asset(**copy, serial=at + 1, group=groups[at]) for at, copy in enumerate(report)))
            if offer(cell, "machine", "magazine", content, Mode.CONFIRMED).outcome == "imported":
                check(cell, content)
        transaction.set_rollback(True)


def check(cell, content):
    layout = Floor(cell).layout
    assert layout.free_slots >= 0
    assert all(layout.known_pockets(resident.tool.code) == resident.pockets for resident in cell.magazine.all())
    check_consistency(snapshot(cell, timezone.now()))
    assert imported(cell, "magazine", content).changes == []
    assert imported(cell, "magazine", export_response(cell, "magazine", "csv").content).changes == []
