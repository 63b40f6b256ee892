"""The register's formats, and the columns that their tables share."""

from typing import Any

from django.db import models

from gasrig.register.models import ExactDecoder, ExactEncoder

EXACT: dict[str, Any] = {"encoder": ExactEncoder, "decoder": ExactDecoder}
ID: tuple[str, Any] = (
    "id",
    models.AutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID"),
)
