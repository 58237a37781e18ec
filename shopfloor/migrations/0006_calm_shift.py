import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("planning", "0006_calm_shift"),
        ("shopfloor", "0005_machines"),
    ]

    operations = [
        migrations.AddField(
            model_name="claim",
            name="along",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="planrun",
            name="news",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AlterField(
            model_name="booking",
            name="deviation",
            field=models.CharField(
                blank=True,
                choices=[
                    ("out_of_order", "Out of plan order"),
                    ("late", "Later than planned"),
                    ("early", "Earlier than planned"),
                    ("stopped", "Night stopped early"),
                ],
                max_length=12,
            ),
        ),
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
        migrations.CreateModel(
            name="Absence",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("who", models.CharField(max_length=200)),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                (
                    "cell",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="absences", to="planning.cell"
                    ),
                ),
            ],
            options={
                "ordering": ["start"],
                "indexes": [models.Index(fields=["cell", "end"], name="shopfloor_a_cell_id_7b5f4b_idx")],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("end__gte", models.F("start"))), name="absence_ends_after_start"
                    )
                ],
            },
        ),
    ]
