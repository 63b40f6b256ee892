"""Format 1."""

from django.db import migrations, models
from django.db.models import PROTECT

from gasrig.register.migrations import EXACT, ID

_SEARCH = "CREATE VIRTUAL TABLE register_search USING fts5(whole, apart, tags, tokenize=trigram)"
_APPEND_ONLY = [
    f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON register_{table}"
    " BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END"
    for table in ("entry", "certificate", "kept")
    for verb in ("update", "delete")
]


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            "Person",
            [
                ID,
                ("password", models.CharField(max_length=128, verbose_name="password")),
                (
                    "last_login",
                    models.DateTimeField(blank=True, null=True, verbose_name="last login"),
                ),
                ("name", models.TextField(unique=True)),
                ("name_en", models.TextField(default="")),
                ("title", models.TextField(default="")),
                ("title_en", models.TextField(default="")),
                ("roles", models.JSONField(default=list)),
                ("is_active", models.BooleanField(default=True)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            "Certificate",
            [
                ID,
                ("number", models.TextField(unique=True)),
                ("series", models.TextField()),
                ("count", models.IntegerField()),
                ("issued_on", models.DateField()),
                ("language", models.TextField()),
                ("calibrator", models.TextField()),
                ("checker", models.TextField()),
                ("approver", models.TextField()),
                ("lab", models.JSONField(**EXACT)),
                ("files", models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            "Customer",
            [
                ID,
                ("key", models.TextField(unique=True)),
                ("name", models.TextField()),
                ("address", models.TextField(default="")),
                ("contact", models.TextField(default="")),
                ("learnt", models.BooleanField(default=False)),
            ],
        ),
        migrations.CreateModel(
            "Job",
            [
                ID,
                ("spec", models.TextField()),
                ("state", models.TextField(db_index=True)),
                ("simulated", models.BooleanField(default=False)),
                ("reason", models.TextField(default="")),
                ("setup", models.JSONField(default=dict, **EXACT)),
                ("stated", models.JSONField(default=dict)),
                ("batch", models.IntegerField(db_index=True, null=True)),
                ("source", models.TextField(default="")),
                ("files", models.JSONField(default=list)),
                ("worksheet", models.TextField(default="")),
                ("position", models.IntegerField(null=True)),
                ("amended", models.JSONField(default=dict)),
                ("corrections", models.JSONField(default=list)),
                ("acknowledgements", models.JSONField(default=list)),
                ("authors", models.JSONField(default=list)),
                ("checked_at", models.TextField(default="")),
                ("checked_digest", models.TextField(default="")),
                ("replacing_why", models.TextField(default="")),
                ("earlier_standards", models.BooleanField(default=False)),
                ("details", models.JSONField(default=dict)),
                ("date", models.DateField(null=True)),
                ("results", models.JSONField(default=list)),
                ("standards", models.JSONField(default=list)),
                ("checker", models.ForeignKey(null=True, on_delete=PROTECT, to="register.person")),
                (
                    "customer",
                    models.ForeignKey(null=True, on_delete=PROTECT, to="register.customer"),
                ),
                (
                    "replaces",
                    models.ForeignKey(
                        null=True, on_delete=PROTECT, related_name="+", to="register.certificate"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            "Entry",
            [
                ID,
                ("when", models.TextField()),
                ("who", models.TextField()),
                ("action", models.TextField()),
                ("job_id", models.IntegerField(db_index=True, null=True)),
                ("detail", models.TextField()),
                ("rows", models.JSONField()),
                ("hash", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            "Instrument",
            [
                ID,
                ("key", models.TextField(db_index=True)),
                ("spec", models.TextField()),
                ("serial_number", models.TextField()),
                ("name", models.TextField(default="")),
                ("model", models.TextField(default="")),
                ("manufacturer", models.TextField(default="")),
                ("interval_months", models.IntegerField(default=12)),
                ("due", models.DateField(db_index=True, null=True)),
                ("learnt", models.BooleanField(default=False)),
                (
                    "customer",
                    models.ForeignKey(null=True, on_delete=PROTECT, to="register.customer"),
                ),
            ],
        ),
        migrations.CreateModel(
            "Kept",
            [
                ID,
                ("path", models.TextField(unique=True)),
                ("sha256", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            "Lab",
            [
                ID,
                ("details", models.JSONField(default=dict, **EXACT)),
                ("logo", models.TextField(default="")),
                ("pattern", models.TextField()),
                ("first_numbers", models.JSONField(default=dict)),
                ("calibrator_may_approve", models.BooleanField(default=False)),
                ("demo", models.BooleanField(default=False)),
            ],
        ),
        migrations.CreateModel(
            "Standard",
            [
                ID,
                ("code", models.TextField(unique=True)),
                ("table", models.JSONField(**EXACT)),
                ("expiry", models.DateField(null=True)),
                ("retired_on", models.DateField(null=True)),
                ("faulty", models.BooleanField(default=False)),
                ("reason", models.TextField(default="")),
            ],
        ),
        migrations.CreateModel(
            "Draft",
            [
                (
                    "job",
                    models.OneToOneField(
                        on_delete=PROTECT, primary_key=True, serialize=False, to="register.job"
                    ),
                ),
                ("rows", models.JSONField()),
                ("typists", models.JSONField(default=list)),
            ],
        ),
        migrations.AddField(
            "certificate", "job", models.OneToOneField(on_delete=PROTECT, to="register.job")
        ),
        migrations.AddField(
            "job",
            "instrument",
            models.ForeignKey(null=True, on_delete=PROTECT, to="register.instrument"),
        ),
        migrations.CreateModel(
            "Origin",
            [
                ID,
                ("identity", models.TextField(db_index=True)),
                ("source", models.TextField()),
                ("job", models.ForeignKey(on_delete=PROTECT, to="register.job")),
            ],
        ),
        migrations.AddConstraint(
            "certificate", models.UniqueConstraint(fields=("series", "count"), name="no_twin")
        ),
        migrations.RunSQL([_SEARCH, *_APPEND_ONLY]),
    ]
