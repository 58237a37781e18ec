"""The product's settings, on a data folder of their own.

FMCCELL_TEST_DATABASE_URL moves the suite to PostgreSQL, and FMCCELL_TEST_REDIS_URL its worker to Redis.
"""

import atexit
import os
import shutil
import tempfile

from redis import Redis

os.environ["FMCCELL_DATA_DIR"] = tempfile.mkdtemp(prefix="fmccell-test-")
atexit.register(shutil.rmtree, os.environ["FMCCELL_DATA_DIR"], ignore_errors=True)
os.environ["DATABASE_URL"] = os.environ.get("FMCCELL_TEST_DATABASE_URL", "")
os.environ["REDIS_URL"] = os.environ.get("FMCCELL_TEST_REDIS_URL", "")

from fmccell.settings import *  # noqa: E402, F403
from fmccell.settings import CELERY_BROKER_TRANSPORT_OPTIONS, DATA_DIR, DATABASES  # noqa: E402

# Processes that a test starts must not find the site's database or broker.
del os.environ["DATABASE_URL"], os.environ["REDIS_URL"]
# Test processes that share a Redis must not take each other's messages.
CELERY_BROKER_TRANSPORT_OPTIONS["global_keyprefix"] = f"{DATA_DIR.name}:"

# A file rather than memory, so that threads see one database and lock it as they do in use.
on_sqlite = DATABASES["default"]["ENGINE"].endswith("sqlite3")
DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3") if on_sqlite else f"test_fmccell_{os.getpid()}"}
DATABASES["default"]["CONN_MAX_AGE"] = 0
# No test's data need outlast a power cut.
if on_sqlite:
    DATABASES["default"]["OPTIONS"]["init_command"] += ";PRAGMA synchronous=OFF"
else:
    DATABASES["default"]["OPTIONS"]["options"] = "-c synchronous_commit=off"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True


@atexit.register
def leave_redis_clean() -> None:
    if url := os.environ.get("FMCCELL_TEST_REDIS_URL"):
        with Redis.from_url(url) as redis:
            for key in redis.scan_iter(f"{DATA_DIR.name}:*"):
                redis.delete(key)
