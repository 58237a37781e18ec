from dataclasses import replace

import pytest

from planning.release.proposing.proposal import RULE
from shopfloor.engine import validate
from shopfloor.simulation.outcome import as_one_plan
from shopfloor.simulation.run import Run
from tests.simulation.cells import SMALL


@pytest.mark.parametrize("method", ["best", "due-date"])
def test_each_first_article_passes_once_and_the_record_keeps_the_rule(method):
    products = tuple(
        replace(one, operations=tuple(replace(step, inspect_minutes=90) for step in one.operations))
        for one in SMALL.products
    )
    run = Run(replace(SMALL, products=products, release=RULE), method, days=4, seed=1, iterations=200)

    run.to_the_end(lambda _: None)

    articles, cuts = run.floor.articles, run.floor.cuts
    assert validate(*as_one_plan(run.floor, run.start), foresight=False) == []
    later = [cut for cut in cuts if cut.key not in articles.loads]
    assert len(later) >= 3
    assert all(cut.start >= articles.passes[cut.key[:2]] for cut in later)
    known = run.floor.problem(()).orders
    unproven = {(order.id, step.id) for order in known for step in order.operations if step.inspect_minutes}
    assert unproven.isdisjoint(lot for lot, time in articles.passes.items() if time <= run.floor.now)
