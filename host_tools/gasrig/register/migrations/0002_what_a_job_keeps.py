"""Format 2: standards have certificates, jobs are bound to them, and the trail holds facts."""

from django.db import migrations, models
from django.db.models import PROTECT

from gasrig.register.from_format_1 import convert
from gasrig.register.migrations import EXACT, ID

_APPEND_ONLY = [
    f"CREATE TRIGGER standardcertificate_no_{verb} BEFORE {verb} ON register_standardcertificate"
    " BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END"
    for verb in ("update", "delete")
]


class Migration(migrations.Migration):
    dependencies = [("register", "0001_initial")]

    operations = [
        # With null and no default, SQLite adds the column and the table keeps its triggers.
        migrations.AddField("entry", "facts", models.JSONField(null=True)),
        migrations.AddField("lab", "font", models.TextField(default="")),
        migrations.AddField("lab", "spec_files", models.JSONField(default=dict)),
        migrations.AddField("job", "spec_file", models.TextField(default="")),
        migrations.AddField("lab", "seal", models.TextField(default="")),
        migrations.AddField("lab", "signing_key", models.JSONField(default=dict)),
        migrations.AddField("person", "specs", models.JSONField(default=list)),
        migrations.AddField("person", "signature", models.TextField(default="")),
        migrations.AddField("instrument", "calibrated", models.DateField(null=True)),
        migrations.AddField("standard", "earlier_faults", models.JSONField(default=list)),
        migrations.AddField("job", "bindings", models.JSONField(default=list)),
        migrations.AddField("job", "typists", models.JSONField(default=list)),
        migrations.AddField("job", "fingerprint", models.TextField(db_index=True, default="")),
        migrations.CreateModel(
            "StandardCertificate",
            [
                ID,
                (
                    "standard",
                    models.ForeignKey("register.standard", PROTECT, related_name="certificates"),
                ),
                ("position", models.IntegerField(db_index=True)),
                ("entered", models.DateField()),
                ("table", models.JSONField(**EXACT)),
                ("figures", models.JSONField(**EXACT)),
                ("in_house", models.ForeignKey("register.certificate", PROTECT, "+", null=True)),
            ],
        ),
        migrations.RunPython(convert),
        *(migrations.RemoveField("standard", name) for name in ("table", "expiry")),
        *(
            migrations.RemoveField("job", name)
            for name in ("amended", "corrections", "acknowledgements")
        ),
        migrations.RunSQL([*_APPEND_ONLY]),
    ]
