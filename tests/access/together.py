from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.db import connection

from planning.rulebook.saying import Refused


def together(*actions):
    """Run the actions at the same moment, each on its own connection. Gives "done" or the refusal's code for each."""
    barrier = Barrier(len(actions))

    def run(action):
        try:
            connection.ensure_connection()
            barrier.wait()
            action()
        except Refused as refusal:
            return refusal.code
        finally:
            connection.close()
        return "done"

    with ThreadPoolExecutor(len(actions)) as pool:
        return sorted(pool.map(run, actions))
