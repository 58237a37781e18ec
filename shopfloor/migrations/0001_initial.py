import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('planning', '0001_initial'),
    ]

    operations = [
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
                ('kind', models.CharField(choices=[('clamp', 'Clamp'), ('unclamp', 'Unclamp'), ('prepare_tool', 'Prepare Tool'), ('change_tool', 'Change Tool'), ('refurbish_tool', 'Refurbish Tool'), ('start_load', 'Start Load'), ('end_load', 'End Load')], max_length=16)),
                ('index', models.PositiveIntegerField()),
                ('start', models.DateTimeField()),
                ('end', models.DateTimeField()),
                ('tool', models.CharField(blank=True, max_length=40)),
                ('remove', models.JSONField(blank=True, default=list)),
                ('done_at', models.DateTimeField(blank=True, null=True)),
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
                'constraints': [models.CheckConstraint(condition=models.Q(('end__gte', models.F('start'))), name='downtime_ends_after_start')],
            },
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
    ]
