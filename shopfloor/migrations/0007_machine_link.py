import django.core.validators
import django.db.models.deletion
import planning.models.cell
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("planning", "0007_orders_in_parts"),
        ("shopfloor", "0006_calm_shift"),
    ]

    operations = [
        migrations.AlterField(
            model_name="booking",
            name="kind",
            field=models.CharField(
                choices=[
                    ("clamp", "Clamp"),
                    ("unclamp", "Unclamp"),
                    ("prepare_tool", "Prepare Tool"),
                    ("change_tool", "Change Tool"),
                    ("move_tool", "Move Tool"),
                    ("refurbish_tool", "Refurbish Tool"),
                    ("start_load", "Start Load"),
                    ("end_load", "End Load"),
                    ("finish_order", "Finish Order"),
                    ("confirm_night", "Confirm Night"),
                    ("correct_magazine", "Correct Magazine"),
                    ("tasks", "Several tasks"),
                    ("answer", "Answer about a run"),
                    ("machine_down", "Machine Down"),
                    ("tool_broken", "Tool Broken"),
                    ("fixture_out", "Fixture out of service"),
                    ("material_missing", "Material Missing"),
                    ("program_not_ready", "Program Not Ready"),
                    ("first_run", "First run of a program"),
                    ("scrap", "Scrap"),
                    ("rework", "Rework"),
                    ("running_late", "Load running late"),
                    ("interrupt", "Load broken off"),
                    ("take_off", "Load taken off uncut"),
                    ("stop_load", "Load stopped in the cut"),
                    ("away", "Operator away"),
                    ("machine_up", "Machine Up"),
                    ("resolved", "Disturbance over"),
                    ("choose_night", "Load chosen for the night"),
                    ("pin", "Load pinned or moved"),
                    ("refuse", "Load refused"),
                    ("avoid", "Load avoided"),
                    ("accept", "Suggestion accepted"),
                    ("clear_choice", "Choice taken back"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="pulse",
            name="job",
            field=models.CharField(
                choices=[("plans", "Plans"), ("studies", "Studies"), ("clock", "Clock"), ("link", "Link")],
                max_length=12,
            ),
        ),
        migrations.CreateModel(
            name="Alert",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("machine", models.PositiveSmallIntegerField(default=1)),
                (
                    "kind",
                    models.CharField(
                        choices=[("alarm", "Alarm"), ("standstill", "Standstill"), ("silence", "Silence")],
                        max_length=10,
                    ),
                ),
                ("alarm", models.CharField(blank=True, max_length=200)),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField(blank=True, null=True)),
                ("outcome", models.CharField(blank=True, max_length=200)),
                (
                    "cell",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="alerts", to="planning.cell"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="AlertMessage",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("channel", models.CharField(choices=[("email", "E-mail"), ("webhook", "Webhook")], max_length=10)),
                ("is_over", models.BooleanField(default=False)),
                ("due_at", models.DateTimeField(blank=True, db_index=True, null=True)),
                ("tries", models.PositiveSmallIntegerField(default=0)),
                ("sent_at", models.DateTimeField(blank=True, null=True)),
                ("trouble", models.TextField(blank=True)),
                (
                    "alert",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="messages", to="shopfloor.alert"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="AlertRoute",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("emails", models.JSONField(blank=True, default=list, verbose_name="e-mail to")),
                ("webhook", models.CharField(blank=True, help_text="It is sent JSON, by POST.", max_length=500)),
                (
                    "after_minutes",
                    models.PositiveSmallIntegerField(
                        default=10,
                        help_text="A shorter stop is not sent.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1440),
                            planning.models.cell.validate_number,
                        ],
                        verbose_name="after, in minutes",
                    ),
                ),
                ("only_unattended", models.BooleanField(default=False, verbose_name="only while no operator is there")),
                (
                    "cell",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="alert_route", to="planning.cell"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="MachineLink",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("machine", models.PositiveSmallIntegerField(default=1)),
                (
                    "address",
                    models.CharField(
                        help_text="Such as http://host:5000", max_length=500, verbose_name="agent's address"
                    ),
                ),
                (
                    "device",
                    models.CharField(
                        blank=True, help_text="Its name or uuid, where the agent has several.", max_length=200
                    ),
                ),
                (
                    "by_pallet",
                    models.BooleanField(
                        default=True,
                        help_text="Untick it if the control numbers the pallets differently.",
                        verbose_name="match runs by pallet",
                    ),
                ),
                (
                    "by_program",
                    models.BooleanField(
                        default=True,
                        help_text="Untick it if one main program calls all the others.",
                        verbose_name="match runs by program",
                    ),
                ),
                (
                    "follows_tools",
                    models.BooleanField(
                        default=True,
                        help_text="Untick it if the control's tool table is not kept up.",
                        verbose_name="follow its tools",
                    ),
                ),
                (
                    "other_programs",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="A warm-up, say. Nobody is asked about these.",
                        verbose_name="programs that are no load",
                    ),
                ),
                ("instance", models.CharField(blank=True, max_length=200)),
                ("sequence", models.PositiveBigIntegerField(default=0)),
                ("track", models.JSONField(blank=True, default=dict)),
                ("heard_at", models.DateTimeField(blank=True, null=True)),
                ("cause", models.CharField(default="unknown", max_length=10)),
                ("stands_since", models.DateTimeField(blank=True, null=True)),
                ("says_completed", models.BooleanField(default=False)),
                ("trouble", models.TextField(blank=True)),
                ("revision", models.PositiveBigIntegerField(default=0)),
                ("version", models.PositiveBigIntegerField(default=0)),
                ("tools", models.JSONField(blank=True, default=dict)),
                ("tools_due", models.DateTimeField(blank=True, null=True)),
                ("tool_trouble", models.TextField(blank=True)),
                ("surprises", models.JSONField(blank=True, default=list)),
                ("reader", models.CharField(blank=True, max_length=200)),
                ("leased_at", models.DateTimeField(blank=True, null=True)),
                (
                    "cell",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="links", to="planning.cell"
                    ),
                ),
            ],
            options={
                "ordering": ["machine"],
            },
        ),
        migrations.CreateModel(
            name="MachineRun",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("machine", models.PositiveSmallIntegerField(default=1)),
                ("program", models.CharField(blank=True, max_length=200)),
                ("pallet", models.CharField(blank=True, max_length=200)),
                ("start", models.DateTimeField()),
                ("start_seen", models.BooleanField(default=True)),
                ("end", models.DateTimeField(blank=True, null=True)),
                (
                    "ending",
                    models.CharField(
                        blank=True,
                        choices=[("completed", "completed"), ("stopped", "stopped"), ("lost", "lost")],
                        max_length=10,
                    ),
                ),
                ("cut_seconds", models.FloatField(default=0)),
                ("cutting_since", models.DateTimeField(blank=True, null=True)),
                ("certain", models.BooleanField(default=False)),
                ("settled", models.BooleanField(default=False)),
                ("doubt", models.TextField(blank=True)),
                (
                    "cell",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="machine_runs", to="planning.cell"
                    ),
                ),
                (
                    "load",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="machine_runs",
                        to="planning.load",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="MachineSpell",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("machine", models.PositiveSmallIntegerField(default=1)),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("cutting", "cutting"),
                            ("held", "held"),
                            ("alarm", "alarm"),
                            ("manual", "manual"),
                            ("idle", "idle"),
                            ("unknown", "unknown"),
                        ],
                        max_length=10,
                    ),
                ),
                ("alarm", models.CharField(blank=True, max_length=200)),
                (
                    "cell",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="machine_spells", to="planning.cell"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.AddConstraint(
            model_name="alert",
            constraint=models.UniqueConstraint(
                condition=models.Q(("end", None)), fields=("cell", "machine"), name="one_open_alert"
            ),
        ),
        migrations.AddConstraint(
            model_name="alertmessage",
            constraint=models.UniqueConstraint(fields=("alert", "channel", "is_over"), name="alert_told_once"),
        ),
        migrations.AddConstraint(
            model_name="machinelink",
            constraint=models.UniqueConstraint(fields=("cell", "machine"), name="one_link_per_machine"),
        ),
        migrations.AddIndex(
            model_name="machinerun",
            index=models.Index(
                condition=models.Q(("settled", False)), fields=["cell", "machine"], name="unsettled_runs"
            ),
        ),
        migrations.AddConstraint(
            model_name="machinerun",
            constraint=models.UniqueConstraint(
                condition=models.Q(("end", None)), fields=("cell", "machine"), name="one_open_run"
            ),
        ),
        migrations.AddIndex(
            model_name="machinespell",
            index=models.Index(fields=["cell", "end"], name="shopfloor_m_cell_id_8d2efb_idx"),
        ),
        migrations.AddIndex(
            model_name="machinespell",
            index=models.Index(fields=["cell", "machine", "-id"], name="shopfloor_m_cell_id_8c1532_idx"),
        ),
    ]
