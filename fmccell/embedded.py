"""Celery inside the web process, for sites without Redis."""

import threading

from celery.worker import WorkController

from fmccell.celery import app


def start_worker(queue: str) -> WorkController:
    worker = app.WorkController(
        hostname=f"{queue}@embedded", queues=[queue], pool_cls="solo", without_mingle=True, without_gossip=True
    )
    threading.Thread(target=worker.start, name=f"worker-{queue}", daemon=True).start()
    return worker
