import os
from pathlib import Path

import django_stubs_ext

from fmccell import environment
from planning import FORMER_SETTINGS

django_stubs_ext.monkeypatch()

PACKAGE_DIR = Path(__file__).resolve().parent
# The wheel carries the templates and static files inside this package; in a checkout they lie beside it.
PROJECT_DIR = PACKAGE_DIR if (PACKAGE_DIR / "static").is_dir() else PACKAGE_DIR.parent
DATA_DIR = environment.data_dir()
SECRET_KEY = environment.secret_key(DATA_DIR)
DEBUG = environment.flag("FMCCELL_DEBUG")
# The machine's own health check may always ask.
ALLOWED_HOSTS = [*(environment.names("FMCCELL_ALLOWED_HOSTS") or ["*"]), "127.0.0.1"]
CSRF_TRUSTED_ORIGINS = environment.names("FMCCELL_TRUSTED_ORIGINS")

# HTTPS ends at a proxy, whose X-Forwarded headers the server believes.
HTTPS = environment.flag("FMCCELL_HTTPS")
TRUSTED_PROXY = os.environ.get("FMCCELL_PROXY") or ("127.0.0.1" if HTTPS else "")
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = HTTPS
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if HTTPS else 0
SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
SECURE_CROSS_ORIGIN_OPENER_POLICY = "same-origin" if HTTPS else None  # Browsers reject it over plain HTTP.

INSTALLED_APPS = [
    "fmccell",  # First, so that its commands take the place of Django's.
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django_htmx",
    "django_filters",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "planning",
    "shopfloor",
]
MIDDLEWARE = [
    "fmccell.web.middleware.no_api_writes_over_http",
    "django.middleware.security.SecurityMiddleware",
    "fmccell.web.middleware.content_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "fmccell.web.middleware.optional_last_slash",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "fmccell.web.middleware.DatabaseOutage",
]
ROOT_URLCONF = "fmccell.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [PROJECT_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": ["django.templatetags.static", "planning.templatetags.shop"],
        },
    }
]

DATABASES = {"default": environment.database(DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

LOGIN_URL = "sign-in"
LOGOUT_REDIRECT_URL = "sign-in"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{rule}Validator"}
    for rule in ("MinimumLength", "CommonPassword", "NumericPassword", "UserAttributeSimilarity")
]

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"
USE_TZ = True

# Static files are served from where they lie, so there is no collect step and the package may be read-only.
STATIC_URL = "/static/"
STATICFILES_DIRS = [PROJECT_DIR / "static"]
WHITENOISE_USE_FINDERS = True

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["planning.web.api.requests.ApiTokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["planning.web.api.requests.StrictJSONParser"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "planning.web.api.requests.Paging",
    "DEFAULT_METADATA_CLASS": None,  # The schema describes the API; OPTIONS is not allowed.
    "DEFAULT_SCHEMA_CLASS": "planning.web.api.schema.Schema",
    "EXCEPTION_HANDLER": "planning.web.api.errors.handle_exception",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "fmccell",
    "DESCRIPTION": "Production control for a flexible manufacturing cell. Send `Authorization: Token <key>`.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": r"/api/v1(/cells/\{code\})?",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    # Enums stay inline: `kind` and `status` mean something else in each resource.
    "POSTPROCESSING_HOOKS": ["planning.web.api.schema.add_failures"],
}

REDIS_URL = environment.redis_url()
CELERY_BROKER_URL = REDIS_URL or "memory://localhost/"
# Sending gives up at once, so that no request waits for a lost broker; the workers send again for what stays queued.
CELERY_TASK_PUBLISH_RETRY = False
# Redis keeps no copy of a delivered message: work is recovered from its row, and an acknowledgement that timed out
# would leave the worker taking nothing more.
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, object] = (
    {"max_retries": 0, "socket_connect_timeout": 1, "socket_timeout": 2, "ack_emulation": False}
    if REDIS_URL
    else {"polling_interval": 0.05}
)
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# Together these keep a busy worker from holding a message that an idle one could take.
CELERY_TASK_ACKS_LATE = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "plans"
CELERY_BEAT_SCHEDULE = {
    "tick": {"task": "shopfloor.tick", "schedule": 10, "options": {"expires": 600}},
    "tidy": {"task": "shopfloor.tidy", "schedule": 600, "options": {"expires": 600}},
}
PULSE_SECONDS = environment.number("FMCCELL_PULSE_SECONDS", 5, least=0.1, most=60)
KEEP_RUNS_DAYS = environment.number("FMCCELL_KEEP_RUNS_DAYS", 7, least=0, most=36500)
LINK_IN_SERVE = environment.flag("FMCCELL_LINK_IN_SERVE", default=True)

mail_scheme, EMAIL_HOST, EMAIL_PORT, EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = environment.mail_server()
EMAIL_USE_TLS, EMAIL_USE_SSL, EMAIL_TIMEOUT = mail_scheme == "smtp+tls", mail_scheme == "smtps", 10
EMAIL_BACKEND = "shopfloor.link.alerts.mail.Backend"
DEFAULT_FROM_EMAIL = os.environ.get("FMCCELL_MAIL_FROM") or "fmccell@localhost"

# Where `planning` reaches up to the operator's level.
REPLAN_HANDLER = "shopfloor.runs.queue.request_plan"
PROPOSAL_HANDLER = "shopfloor.office.outlook.proposing.optimised_proposal"
globals().update(FORMER_SETTINGS)

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"format": "{asctime} {levelname} {name} {message}", "style": "{"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        **{name: {"level": environment.log_level()} for name in ("fmccell", "planning", "shopfloor")},
        "psycopg": {"level": "ERROR"},  # Its warnings repeat errors that are reported anyway.
        "waitress.queue": {"level": "ERROR"},  # It warns whenever a request waits for a thread.
    },
}
