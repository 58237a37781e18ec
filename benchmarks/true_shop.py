"""Whether the books agree with the floor: python -m benchmarks.true_shop

Each seed draws a small shop and a week of faults, which an operator works through the terminal's pages. From seed
1000 on, the shop has tombstones, from 2000 on first articles, and from 3000 on a pallet list that is handed over.
The exit status is 1 if any week ends in a difference. With --weeks 1 --diary, a seed is replayed and all that happened
is shown.
"""

import logging
import sys
from argparse import ArgumentParser
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from multiprocessing import get_context
from traceback import format_exception
from typing import NamedTuple

from benchmarks.own_site import own_site

site = ExitStack()


class Week(NamedTuple):
    seed: int
    difference: str
    diary: str
    counts: Counter[str]


def open_own_site() -> None:
    site.enter_context(own_site())
    from django.conf import settings

    from fmccell.web import spare_the_collector

    settings.ALLOWED_HOSTS, settings.DEBUG = ["testserver"], False
    spare_the_collector()
    logging.disable(logging.WARNING)


def work_a_week(seed: int, days: int, spared: list[str]) -> Week:
    from django.db import transaction

    from tests.true_shop.shop import work_a_shop

    with transaction.atomic():
        try:
            shop = work_a_shop(seed, days, spared)
            counts = shop.befallen + Counter(loads=shop.cell.loads.filter(state="done").count())
            week = Week(seed, "", "\n".join(shop.clock.diary), counts + Counter(bookings=shop.cell.bookings.count()))
        except Exception as error:  # A crash is a difference too.
            week = Week(seed, f"{type(error).__name__}: {error}", "".join(format_exception(error)), Counter())
        transaction.set_rollback(True)
    return week


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--weeks", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0, help="that of the first week")
    parser.add_argument("--days", type=int, default=5, help="working days in each")
    parser.add_argument("--spare", nargs="*", default=[], help="faults that are not to happen")
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--diary", action="store_true")
    options = parser.parse_args()
    seeds, counts, differences = range(options.seed, options.seed + options.weeks), Counter[str](), 0
    with ProcessPoolExecutor(min(options.processes, options.weeks), get_context("spawn"), open_own_site) as pool:
        for week in pool.map(partial(work_a_week, days=options.days, spared=options.spare), seeds):
            counts, differences = counts + week.counts, differences + bool(week.difference)
            if options.diary:
                print(week.diary)
            print(f"Seed {week.seed}: {week.difference or 'no difference'}", flush=True)
    print(f"{differences} of {options.weeks} weeks end in a difference. The others had:")
    print(", ".join(f"{count} × {name}" for name, count in counts.most_common()))
    return int(differences > 0)


if __name__ == "__main__":
    sys.exit(main())
