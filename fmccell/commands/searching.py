"""What the commands that search have in common."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from shopfloor.engine.annealing.stopping import Stop


def add_search_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--seconds", metavar="N", type=within(float, 0, 86_400), default=10, help="time to search (default: 10)")
    add("--iterations", metavar="N", type=within(int, 0, 10**15), help="moves to try, in place of a time: repeatable")
    add("--seed", metavar="N", type=within(int, 0, 2**63 - 1), default=0, help="of the search (default: 0)")
    add("--threads", metavar="N", type=within(int, 1, 256), help="cores to use (default: all)")


def stop_from(options: Namespace) -> Stop:
    return Stop(seconds=options.seconds, iterations=options.iterations)


@contextmanager
def compile_notice() -> Iterator[None]:
    """Says so on standard error if the kernels turn out not to be in their cache, and in tenths how far it is."""
    from shopfloor.engine.kernel.compiler import watching

    told = -1

    def tell(share: float) -> None:
        nonlocal told
        if (tenths := int(10 * share)) > told:
            news = "Compiling the planner. This happens once, and can take a minute." if told < 0 else f"{tenths}0%"
            print(news, file=sys.stderr, flush=True)
            told = tenths

    with watching(tell):
        yield


def within(kind: Callable[[str], float], least: float, most: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        value = kind(text)
        if not least <= value <= most:
            raise ArgumentTypeError(f"must be between {least} and {most}, not {text}")
        return value

    return number
