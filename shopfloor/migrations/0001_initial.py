import django.core.validators
import django.db.models.deletion
import django.utils.timezone
import planning.models.cell
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('planning', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Booking',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('clamp', 'Clamp'), ('unclamp', 'Unclamp'), ('prepare_tool', 'Prepare Tool'), ('change_tool', 'Change Tool'), ('move_tool', 'Move Tool'), ('refurbish_tool', 'Refurbish Tool'), ('start_load', 'Start Load'), ('end_load', 'End Load'), ('finish_order', 'Finish Order'), ('confirm_night', 'Confirm Night'), ('correct_magazine', 'Correct Magazine'), ('machine_down', 'Machine Down'), ('tool_broken', 'Tool Broken'), ('fixture_out', 'Fixture out of service'), ('material_missing', 'Material Missing'), ('program_not_ready', 'Program Not Ready'), ('first_run', 'First run of a program'), ('scrap', 'Scrap'), ('rework', 'Rework'), ('running_late', 'Load running late'), ('interrupt', 'Load broken off'), ('take_off', 'Load taken off uncut'), ('machine_up', 'Machine Up'), ('resolved', 'Disturbance over'), ('choose_night', 'Load chosen for the night'), ('pin', 'Load pinned or moved'), ('refuse', 'Load refused'), ('avoid', 'Load avoided'), ('accept', 'Suggestion accepted'), ('clear_choice', 'Choice taken back')], max_length=20)),
                ('text', models.TextField()),
                ('who', models.CharField(max_length=200)),
                ('at', models.DateTimeField()),
                ('booked_at', models.DateTimeField()),
                ('shift_day', models.DateField()),
                ('shift_name', models.CharField(blank=True, max_length=40)),
                ('order', models.CharField(blank=True, max_length=40)),
                ('operation', models.CharField(blank=True, max_length=40)),
                ('part', models.PositiveIntegerField(blank=True, null=True)),
                ('tool', models.CharField(blank=True, max_length=40)),
                ('pocket', models.PositiveSmallIntegerField(blank=True, null=True)),
                ('pallet', models.PositiveSmallIntegerField(blank=True, null=True)),
                ('task', models.PositiveBigIntegerField(blank=True, null=True)),
                ('planned_at', models.DateTimeField(blank=True, null=True)),
                ('deviation', models.CharField(blank=True, choices=[('out_of_order', 'Out of plan order'), ('late', 'Later than planned'), ('early', 'Earlier than planned')], max_length=12)),
                ('reason', models.CharField(blank=True, max_length=200)),
                ('undone_at', models.DateTimeField(blank=True, null=True)),
                ('undone_by', models.CharField(blank=True, max_length=200)),
                ('key', models.CharField(blank=True, max_length=200)),
                ('fingerprint', models.CharField(blank=True, max_length=64)),
                ('revision', models.PositiveBigIntegerField(default=0)),
                ('changes', models.JSONField(blank=True, default=list)),
                ('events', models.JSONField(blank=True, default=list)),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='bookings', to='planning.cell')),
                ('load', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='bookings', to='planning.load')),
                ('within', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.CASCADE, related_name='implied', to='shopfloor.booking')),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='Downtime',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('start', models.DateTimeField()),
                ('end', models.DateTimeField()),
                ('over', models.BooleanField(default=False)),
                ('reason', models.CharField(blank=True, max_length=200)),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='downtimes', to='planning.cell')),
            ],
            options={
                'ordering': ['start'],
            },
        ),
        migrations.CreateModel(
            name='HandOverNote',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('at', models.DateTimeField(default=django.utils.timezone.now)),
                ('who', models.CharField(max_length=200)),
                ('text', models.TextField(max_length=1000)),
                ('read_at', models.DateTimeField(blank=True, null=True)),
                ('read_by', models.CharField(blank=True, max_length=200)),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='hand_over_notes', to='planning.cell')),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='PlanRun',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('status', models.CharField(choices=[('queued', 'Queued'), ('running', 'Running'), ('done', 'Done'), ('failed', 'Failed'), ('superseded', 'Superseded')], default='queued', max_length=12)),
                ('method', models.CharField(choices=[('best', 'Optimised'), ('stepwise', 'Shift by shift'), ('due-date', 'By due date')], default='best', max_length=12)),
                ('reason', models.CharField(max_length=200)),
                ('queued_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('started_at', models.DateTimeField(blank=True, null=True)),
                ('alive_at', models.DateTimeField(blank=True, null=True)),
                ('finished_at', models.DateTimeField(blank=True, null=True)),
                ('attempts', models.PositiveSmallIntegerField(default=0)),
                ('progress', models.FloatField(default=0)),
                ('stop_requested', models.BooleanField(default=False)),
                ('error', models.TextField(blank=True)),
                ('revision', models.PositiveBigIntegerField(blank=True, null=True)),
                ('problem_file', models.JSONField(blank=True, null=True)),
                ('plan_file', models.JSONField(blank=True, null=True)),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='plan_runs', to='planning.cell')),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='PlanTask',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('clamp', 'Clamp'), ('unclamp', 'Unclamp'), ('prepare_tool', 'Prepare Tool'), ('change_tool', 'Change Tool'), ('move_tool', 'Move Tool'), ('refurbish_tool', 'Refurbish Tool'), ('start_load', 'Start Load'), ('end_load', 'End Load')], max_length=16)),
                ('index', models.PositiveIntegerField()),
                ('start', models.DateTimeField()),
                ('end', models.DateTimeField()),
                ('tool', models.CharField(blank=True, max_length=40)),
                ('remove', models.JSONField(blank=True, default=list)),
                ('pocket', models.PositiveSmallIntegerField(blank=True, null=True)),
                ('done_at', models.DateTimeField(blank=True, null=True)),
                ('booking', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='steps', to='shopfloor.booking')),
                ('load', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='plan_tasks', to='planning.load')),
                ('run', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='tasks', to='shopfloor.planrun')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='PreparedTool',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='prepared_tools', to='planning.cell')),
                ('tool', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='prepared', to='planning.tool')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Pulse',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('job', models.CharField(choices=[('plans', 'Plans'), ('studies', 'Studies'), ('clock', 'Clock')], max_length=12)),
                ('process', models.CharField(max_length=200)),
                ('state', models.CharField(choices=[('ready', 'Ready'), ('starting', 'Starting'), ('cut_off', 'Cut Off'), ('stopped', 'Stopped')], max_length=12)),
                ('seen_at', models.DateTimeField()),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('job', 'process'), name='one_pulse_per_job_and_process')],
            },
        ),
        migrations.CreateModel(
            name='ResidentTool',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('pocket', models.PositiveSmallIntegerField(blank=True, null=True)),
                ('life_left', models.FloatField(blank=True, null=True)),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='magazine', to='planning.cell')),
                ('tool', models.OneToOneField(on_delete=django.db.models.deletion.RESTRICT, related_name='resident', to='planning.tool')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='ShiftTarget',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('start', models.DateTimeField()),
                ('minutes', models.FloatField()),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='shift_targets', to='planning.cell')),
            ],
            options={
                'ordering': ['start'],
            },
        ),
        migrations.CreateModel(
            name='Study',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('who', models.CharField(max_length=200)),
                ('asked_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('status', models.CharField(choices=[('running', 'Running'), ('done', 'Done'), ('cancelled', 'Cancelled'), ('failed', 'Failed')], default='running', max_length=12)),
                ('error', models.TextField(blank=True)),
                ('kind', models.CharField(choices=[('night-shift', 'A night shift'), ('fixture', 'Another fixture'), ('pallet-places', 'More pallet places'), ('magazine', 'A larger magazine'), ('operator', 'A second operator'), ('workload-limit', 'Another workload limit'), ('demand', 'More demand'), ('permanent-tools', 'Other permanent tools')], max_length=20)),
                ('amount', models.PositiveSmallIntegerField()),
                ('fixture', models.CharField(blank=True, max_length=40)),
                ('tools', models.JSONField(blank=True, default=list)),
                ('demand', models.FloatField(help_text='By default, what falls due in the weeks around today.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(48), planning.models.cell.validate_number], verbose_name='machining hours ordered a day')),
                ('days', models.PositiveSmallIntegerField(default=20, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(250), planning.models.cell.validate_number], verbose_name='working days')),
                ('replications', models.PositiveSmallIntegerField(default=5, help_text='More take longer and give a surer answer.', validators=[django.core.validators.MinValueValidator(2), django.core.validators.MaxValueValidator(15), planning.models.cell.validate_number])),
                ('method', models.CharField(choices=[('best', 'Optimised'), ('stepwise', 'Shift by shift'), ('due-date', 'By due date')], max_length=12)),
                ('scenario_file', models.JSONField()),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='studies', to='planning.cell')),
            ],
            options={
                'verbose_name_plural': 'studies',
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='Replication',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('seed', models.PositiveSmallIntegerField()),
                ('sent_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('attempts', models.PositiveSmallIntegerField(default=0)),
                ('alive_at', models.DateTimeField(blank=True, null=True)),
                ('progress', models.FloatField(default=0)),
                ('outcomes', models.JSONField(blank=True, null=True)),
                ('study', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='runs', to='shopfloor.study')),
            ],
            options={
                'ordering': ['study', 'seed'],
            },
        ),
        migrations.AddIndex(
            model_name='booking',
            index=models.Index(fields=['cell', '-id'], name='shopfloor_b_cell_id_61cbc1_idx'),
        ),
        migrations.AddIndex(
            model_name='booking',
            index=models.Index(fields=['cell', 'shift_day'], name='shopfloor_b_cell_id_43cdaf_idx'),
        ),
        migrations.AddIndex(
            model_name='booking',
            index=models.Index(fields=['cell', 'task'], name='shopfloor_b_cell_id_489b73_idx'),
        ),
        migrations.AddIndex(
            model_name='booking',
            index=models.Index(fields=['cell', 'key'], name='shopfloor_b_cell_id_bfa282_idx'),
        ),
        migrations.AddConstraint(
            model_name='booking',
            constraint=models.UniqueConstraint(condition=models.Q(('key', ''), _negated=True), fields=('cell', 'key'), name='booking_key_unique'),
        ),
        migrations.AddConstraint(
            model_name='downtime',
            constraint=models.CheckConstraint(condition=models.Q(('end__gte', models.F('start'))), name='downtime_ends_after_start'),
        ),
        migrations.AddIndex(
            model_name='planrun',
            index=models.Index(fields=['cell', 'status', '-id'], name='shopfloor_p_cell_id_61acc5_idx'),
        ),
        migrations.AddIndex(
            model_name='planrun',
            index=models.Index(fields=['status'], name='shopfloor_p_status_069c3a_idx'),
        ),
        migrations.AddConstraint(
            model_name='planrun',
            constraint=models.UniqueConstraint(condition=models.Q(('status__in', ['queued', 'running'])), fields=('cell', 'status'), name='one_queued_and_one_running_run'),
        ),
        migrations.AddConstraint(
            model_name='planrun',
            constraint=models.CheckConstraint(condition=models.Q(models.Q(('status', 'done'), _negated=True), ('plan_file__isnull', False), _connector='OR'), name='done_run_has_plan'),
        ),
        migrations.AddConstraint(
            model_name='residenttool',
            constraint=models.UniqueConstraint(fields=('cell', 'pocket'), name='one_tool_per_pocket'),
        ),
        migrations.AddConstraint(
            model_name='residenttool',
            constraint=models.CheckConstraint(condition=models.Q(('life_left', None), ('life_left__gte', 0), _connector='OR'), name='life_left_not_negative'),
        ),
        migrations.AddConstraint(
            model_name='shifttarget',
            constraint=models.UniqueConstraint(fields=('cell', 'start'), name='one_target_per_shift'),
        ),
        migrations.AddConstraint(
            model_name='replication',
            constraint=models.UniqueConstraint(fields=('study', 'seed'), name='one_replication_per_seed'),
        ),
    ]
