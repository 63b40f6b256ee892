"""Django's settings for the console. They add no table to the register."""

from typing import Any

LARGEST_REQUEST_BYTES = 64 * 2**20


def django_settings(port: int) -> dict[str, Any]:
    return {
        "ALLOWED_HOSTS": ["*"],  # our own guard is stricter
        "ROOT_URLCONF": "gasrig.console.urls",
        "INSTALLED_APPS": ["django.contrib.staticfiles", "django_htmx", "gasrig.console"],
        "MIDDLEWARE": [
            "gasrig.console.desks.told_apart",
            "gasrig.console.guards.from_our_pages",
            "whitenoise.middleware.WhiteNoiseMiddleware",
            "gasrig.console.guards.with_token",
            "django.contrib.sessions.middleware.SessionMiddleware",
            "django.middleware.csrf.CsrfViewMiddleware",
            "django_htmx.middleware.HtmxMiddleware",
            "gasrig.console.desks.within_limits",
        ],
        "TEMPLATES": [
            {
                "BACKEND": "django.template.backends.django.DjangoTemplates",
                "APP_DIRS": True,
                "OPTIONS": {"builtins": ["gasrig.console.words", "django.templatetags.static"]},
            }
        ],
        "STATIC_URL": "/static/",
        "WHITENOISE_USE_FINDERS": True,
        "WHITENOISE_MAX_AGE": 0,
        "WHITENOISE_ALLOW_ALL_ORIGINS": False,
        # In memory, so that every login ends with the console.
        "SESSION_ENGINE": "django.contrib.sessions.backends.cache",
        "SESSION_COOKIE_NAME": f"gasrig-{port}-session",
        "SESSION_COOKIE_SAMESITE": "Strict",
        "SESSION_EXPIRE_AT_BROWSER_CLOSE": True,
        "CSRF_COOKIE_NAME": f"gasrig-{port}-csrf",
        "CSRF_COOKIE_SAMESITE": "Strict",
        "CSRF_COOKIE_HTTPONLY": True,
        "CSRF_COOKIE_AGE": None,
        "CSRF_FAILURE_VIEW": "gasrig.console.failures.stale_form",
        "DATA_UPLOAD_MAX_NUMBER_FIELDS": 5000,
        "LANGUAGE_CODE": "und",  # no locale, whose formats would outrank this one
        "DATE_FORMAT": "Y-m-d",
    }
