from argparse import ArgumentParser, Namespace

import django
from django.conf import settings
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from waitress import serve


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=8000)


def prepare_database() -> None:
    django.setup()
    call_command("migrate", verbosity=0)


def serve_forever(host: str, port: int) -> None:
    from fmccell.embedded import start_worker
    from shopfloor.tasks import tick

    if not settings.REDIS_URL:
        start_worker("plans")
        tick.delay()
    print(f"Serving on http://{host}:{port}/", flush=True)
    serve(get_wsgi_application(), host=host, port=port, threads=8)


def run(options: Namespace) -> None:
    prepare_database()
    serve_forever(options.host, options.port)
