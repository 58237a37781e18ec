import django.core.validators
import django.db.models.deletion
import django.db.models.expressions
import django.utils.timezone
import planning.models.cell
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='AttemptCount',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('key', models.CharField(max_length=64, unique=True)),
                ('count', models.PositiveIntegerField(default=0)),
                ('until', models.DateTimeField(db_index=True)),
            ],
        ),
        migrations.CreateModel(
            name='Order',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('number', models.CharField(max_length=40, verbose_name='order')),
                ('description', models.CharField(blank=True, max_length=200)),
                ('quantity', models.PositiveIntegerField(validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(1000), planning.models.cell.validate_number])),
                ('due', models.DateField(verbose_name='ERP due date')),
                ('status', models.CharField(choices=[('open', 'Not released'), ('released', 'Released'), ('finished', 'Finished'), ('closed', 'Closed in the ERP'), ('subcontracted', 'Subcontracted'), ('moved', 'Moved to another machine')], default='open', max_length=16)),
                ('erp_ready', models.BooleanField(default=True)),
                ('remaining_hours', models.FloatField(blank=True, null=True)),
                ('flag', models.CharField(blank=True, max_length=200)),
                ('entered_by_hand', models.BooleanField(default=False)),
                ('material_ready', models.BooleanField(blank=True, null=True)),
                ('program_ready', models.BooleanField(default=True)),
                ('held', models.BooleanField(default=False)),
                ('note', models.CharField(blank=True, max_length=200)),
                ('priority', models.PositiveSmallIntegerField(default=1, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(10), planning.models.cell.validate_number])),
                ('cell_due', models.DateField(blank=True, null=True)),
                ('released_at', models.DateTimeField(blank=True, null=True)),
                ('started_at', models.DateTimeField(blank=True, null=True)),
                ('finished_at', models.DateTimeField(blank=True, null=True)),
                ('good', models.PositiveIntegerField(default=0)),
                ('scrapped', models.PositiveIntegerField(default=0)),
            ],
            options={
                'ordering': ['number'],
            },
        ),
        migrations.CreateModel(
            name='Item',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('code', models.CharField(max_length=40, validators=[django.core.validators.RegexValidator('[\\x00-\\x1f]', 'Write it on one line, without tabs.', inverse_match=True)], verbose_name='item')),
                ('description', models.CharField(blank=True, max_length=200)),
            ],
            options={
                'ordering': ['code'],
            },
        ),
        migrations.CreateModel(
            name='Cell',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('code', models.CharField(error_messages={'unique': 'There is a cell with this code already.'}, help_text='Short name, used in addresses and by the ERP.', max_length=20, unique=True, validators=[django.core.validators.RegexValidator('\\A[A-Za-z0-9_-]+\\Z', 'Use letters, digits, - and _ only.')])),
                ('name', models.CharField(max_length=200)),
                ('time_zone', models.CharField(default='Europe/Amsterdam', max_length=64, validators=[planning.models.cell.validate_time_zone])),
                ('date_order', models.CharField(blank=True, choices=[('day-first', 'Day first (31-12-2027)'), ('month-first', 'Month first (12/31/2027)')], help_text='Settles dates such as 03-04-2027 where the file itself does not.', max_length=12, verbose_name='dates in imported files')),
                ('magazine_slots', models.PositiveIntegerField(default=110, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(1000), planning.models.cell.validate_number])),
                ('pallet_places', models.PositiveIntegerField(default=6, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(100), planning.models.cell.validate_number])),
                ('clamp_minutes', models.FloatField(default=10, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(240), planning.models.cell.validate_number])),
                ('unclamp_minutes', models.FloatField(default=5, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(240), planning.models.cell.validate_number])),
                ('prepare_tool_minutes', models.FloatField(default=8, help_text='Assemble and preset.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(240), planning.models.cell.validate_number])),
                ('change_tool_minutes', models.FloatField(default=2, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(240), planning.models.cell.validate_number])),
                ('refurbish_tool_minutes', models.FloatField(default=4, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(240), planning.models.cell.validate_number])),
                ('workload_limit_hours', models.FloatField(default=40, help_text='Released, unfinished machining time. About two days.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(2000), planning.models.cell.validate_number])),
                ('floor_places', models.PositiveIntegerField(default=20, help_text='Orders whose material fits beside the cell.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(2000), planning.models.cell.validate_number])),
                ('lead_days', models.PositiveIntegerField(default=2, help_text='2 makes a release on day X due X+2.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(30), planning.models.cell.validate_number], verbose_name='working days until due')),
                ('method', models.CharField(choices=[('best', 'Optimised'), ('stepwise', 'Shift by shift'), ('due-date', 'By due date')], default='best', max_length=12, verbose_name='planning method')),
                ('search_seconds', models.FloatField(default=10, help_text='How long the optimised method looks for a better plan.', validators=[django.core.validators.MinValueValidator(0.1), django.core.validators.MaxValueValidator(300), planning.models.cell.validate_number])),
                ('idle_weight', models.FloatField(default=1, help_text='Cost of a minute of standstill in the first 24 hours.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(1000), planning.models.cell.validate_number])),
                ('insertion_weight', models.FloatField(default=10, help_text='Cost of inserting a tool, in minutes.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(1000), planning.models.cell.validate_number])),
                ('late_weight', models.FloatField(default=20, help_text='Cost of each minute that an order is late.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(1000), planning.models.cell.validate_number])),
                ('revision', models.PositiveBigIntegerField(default=0, editable=False)),
                ('badge_key', models.CharField(default=planning.models.cell.new_badge_key, editable=False, max_length=32)),
            ],
            options={
                'ordering': ['code'],
                'constraints': [models.CheckConstraint(condition=models.Q(('floor_places__gt', 0), ('magazine_slots__gt', 0), ('pallet_places__gt', 0), ('workload_limit_hours__gt', 0)), name='cell_sizes_positive'), models.CheckConstraint(condition=models.Q(('change_tool_minutes__gte', 0), ('clamp_minutes__gte', 0), ('prepare_tool_minutes__gte', 0), ('refurbish_tool_minutes__gte', 0), ('unclamp_minutes__gte', 0)), name='cell_task_minutes_not_negative')],
            },
        ),
        migrations.CreateModel(
            name='ApiToken',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200)),
                ('key_hash', models.CharField(max_length=64, unique=True)),
                ('import_only', models.BooleanField(default=False, help_text='May only import files and poll the event feed.')),
                ('created_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('revoked_at', models.DateTimeField(blank=True, null=True)),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='api_tokens', to=settings.AUTH_USER_MODEL)),
                ('cell', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.CASCADE, related_name='api_tokens', to='planning.cell')),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='ErpListing',
            fields=[
                ('order', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, related_name='listing', serialize=False, to='planning.order')),
                ('item', models.CharField(max_length=40)),
                ('quantity', models.PositiveIntegerField()),
                ('received', models.PositiveIntegerField(blank=True, null=True)),
                ('received_before_release', models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.AddField(
            model_name='order',
            name='cell',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='orders', to='planning.cell'),
        ),
        migrations.AddField(
            model_name='order',
            name='item',
            field=models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='orders', to='planning.item'),
        ),
        migrations.AddField(
            model_name='item',
            name='cell',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='items', to='planning.cell'),
        ),
        migrations.CreateModel(
            name='Membership',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('role', models.CharField(choices=[('administrator', 'Administrator'), ('planner', 'Planner'), ('operator', 'Operator'), ('viewer', 'Viewer'), ('api-client', 'API client')], max_length=16)),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='memberships', to='planning.cell')),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='memberships', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Badge',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('badge', 'badge'), ('pin', 'PIN')], max_length=8)),
                ('code_hash', models.CharField(max_length=64)),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='badges', to='planning.cell')),
                ('membership', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='badges', to='planning.membership')),
            ],
            options={
                'ordering': ['kind'],
            },
        ),
        migrations.CreateModel(
            name='Operation',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('position', models.PositiveIntegerField()),
                ('code', models.CharField(max_length=40, validators=[django.core.validators.RegexValidator('[\\x00-\\x1f]', 'Write it on one line, without tabs.', inverse_match=True)], verbose_name='operation')),
                ('minutes', models.FloatField(help_text='Machining time of one load.', validators=[django.core.validators.MinValueValidator(0.1), django.core.validators.MaxValueValidator(10000), planning.models.cell.validate_number])),
                ('fixture', models.CharField(max_length=40, validators=[django.core.validators.RegexValidator('[\\x00-\\x1f]', 'Write it on one line, without tabs.', inverse_match=True)])),
                ('tools', models.JSONField(blank=True, default=list)),
                ('tool_minutes', models.JSONField(blank=True, default=dict)),
                ('program', models.CharField(blank=True, max_length=40)),
                ('unattended', models.BooleanField(default=True, verbose_name='may run unattended')),
                ('parts_per_load', models.PositiveSmallIntegerField(default=1, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(100), planning.models.cell.validate_number])),
                ('item', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='operations', to='planning.item')),
            ],
            options={
                'ordering': ['position'],
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='OrderOperation',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('position', models.PositiveIntegerField()),
                ('code', models.CharField(max_length=40, validators=[django.core.validators.RegexValidator('[\\x00-\\x1f]', 'Write it on one line, without tabs.', inverse_match=True)], verbose_name='operation')),
                ('minutes', models.FloatField(help_text='Machining time of one load.', validators=[django.core.validators.MinValueValidator(0.1), django.core.validators.MaxValueValidator(10000), planning.models.cell.validate_number])),
                ('fixture', models.CharField(max_length=40, validators=[django.core.validators.RegexValidator('[\\x00-\\x1f]', 'Write it on one line, without tabs.', inverse_match=True)])),
                ('tools', models.JSONField(blank=True, default=list)),
                ('tool_minutes', models.JSONField(blank=True, default=dict)),
                ('program', models.CharField(blank=True, max_length=40)),
                ('unattended', models.BooleanField(default=True, verbose_name='may run unattended')),
                ('parts_per_load', models.PositiveSmallIntegerField(default=1, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(100), planning.models.cell.validate_number])),
                ('order', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='operations', to='planning.order')),
            ],
            options={
                'ordering': ['position'],
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Load',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('part', models.PositiveIntegerField()),
                ('parts', models.JSONField()),
                ('state', models.CharField(choices=[('waiting', 'Waiting'), ('clamped', 'Clamped'), ('running', 'Running'), ('machined', 'Machined'), ('done', 'Done'), ('cancelled', 'Cancelled')], default='waiting', max_length=10)),
                ('scrapped', models.JSONField(blank=True, default=list)),
                ('rework', models.BooleanField(default=False)),
                ('first_run', models.BooleanField(default=False)),
                ('pallet', models.PositiveSmallIntegerField(blank=True, null=True)),
                ('clamped_at', models.DateTimeField(blank=True, null=True)),
                ('started_at', models.DateTimeField(blank=True, null=True)),
                ('expected_end', models.DateTimeField(blank=True, null=True)),
                ('ended_at', models.DateTimeField(blank=True, null=True)),
                ('pin', models.PositiveIntegerField(blank=True, null=True)),
                ('night_until', models.DateTimeField(blank=True, null=True)),
                ('not_before', models.DateTimeField(blank=True, null=True)),
                ('avoid_until', models.DateTimeField(blank=True, null=True)),
                ('reason', models.CharField(blank=True, max_length=200)),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='loads', to='planning.cell')),
                ('order', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='loads', to='planning.order')),
                ('operation', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='loads', to='planning.orderoperation')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='OutlookWeek',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('monday', models.DateField()),
                ('hours', models.FloatField()),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='outlook_weeks', to='planning.cell')),
            ],
            options={
                'ordering': ['monday'],
            },
        ),
        migrations.CreateModel(
            name='ShiftPattern',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('weekday', models.PositiveSmallIntegerField(choices=[(0, 'Monday'), (1, 'Tuesday'), (2, 'Wednesday'), (3, 'Thursday'), (4, 'Friday'), (5, 'Saturday'), (6, 'Sunday')])),
                ('name', models.CharField(max_length=40)),
                ('start', models.TimeField()),
                ('end', models.TimeField(help_text='An end before the start is on the next day.')),
                ('operators', models.PositiveSmallIntegerField(default=1, help_text='0 is unattended.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(10), planning.models.cell.validate_number])),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='shift_patterns', to='planning.cell')),
            ],
            options={
                'ordering': ['weekday', 'start'],
            },
        ),
        migrations.CreateModel(
            name='Tool',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('code', models.CharField(max_length=40, validators=[django.core.validators.RegexValidator('[\\x00-\\x1f]', 'Write it on one line, without tabs.', inverse_match=True)], verbose_name='tool')),
                ('description', models.CharField(blank=True, max_length=200)),
                ('slots', models.PositiveSmallIntegerField(default=1, help_text='3 for a wide tool that blocks both neighbours.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(9), planning.models.cell.validate_number])),
                ('permanent', models.BooleanField(default=False, help_text='A standard tool that never leaves the magazine.')),
                ('life_minutes', models.FloatField(blank=True, help_text='Of one fresh copy. Empty is unmonitored.', null=True, validators=[django.core.validators.MinValueValidator(0.1), django.core.validators.MaxValueValidator(1000000), planning.models.cell.validate_number])),
                ('copies', models.PositiveSmallIntegerField(default=1, help_text='Sister copies are loaded together, and each takes slots.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(20), planning.models.cell.validate_number])),
                ('out_of_service', models.BooleanField(default=False)),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='tools', to='planning.cell')),
            ],
            options={
                'ordering': ['code'],
            },
        ),
        migrations.CreateModel(
            name='Action',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('at', models.DateTimeField(default=django.utils.timezone.now)),
                ('who', models.CharField(max_length=200)),
                ('kind', models.CharField(max_length=40)),
                ('order', models.CharField(blank=True, max_length=40)),
                ('text', models.TextField()),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='actions', to='planning.cell')),
            ],
            options={
                'ordering': ['-id'],
                'indexes': [models.Index(fields=['cell', 'order'], name='planning_ac_cell_id_c63d07_idx')],
            },
        ),
        migrations.CreateModel(
            name='Event',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('number', models.PositiveBigIntegerField()),
                ('at', models.DateTimeField(default=django.utils.timezone.now)),
                ('kind', models.CharField(choices=[('released', 'Released'), ('withdrawn', 'Withdrawn'), ('started', 'Started'), ('load_done', 'Load Done'), ('scrapped', 'Scrapped'), ('finished', 'Finished'), ('undone', 'Undone')], max_length=16)),
                ('order', models.CharField(max_length=40)),
                ('details', models.JSONField(default=dict)),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='events', to='planning.cell')),
            ],
            options={
                'ordering': ['number'],
                'constraints': [models.UniqueConstraint(fields=('cell', 'number'), name='event_number_unique')],
            },
        ),
        migrations.CreateModel(
            name='ExtraShift',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(default='overtime', max_length=40)),
                ('start', models.DateTimeField(validators=[planning.models.cell.validate_year])),
                ('end', models.DateTimeField(validators=[planning.models.cell.validate_year])),
                ('operators', models.PositiveSmallIntegerField(default=1, help_text='0 is unattended.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(10), planning.models.cell.validate_number])),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='extra_shifts', to='planning.cell')),
            ],
            options={
                'ordering': ['start'],
                'constraints': [models.CheckConstraint(condition=models.Q(('end__gt', models.F('start'))), name='extra_shift_ends_after_start', violation_error_message='A shift must end after it starts.')],
            },
        ),
        migrations.CreateModel(
            name='FileLayout',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('orders', 'orders'), ('routings', 'routings'), ('tools', 'tools'), ('fixtures', 'fixtures'), ('magazine', 'magazine'), ('capacity', 'capacity')], max_length=12)),
                ('columns', models.JSONField(blank=True, default=dict)),
                ('skip_rows', models.PositiveSmallIntegerField(default=0)),
                ('encoding', models.CharField(blank=True, max_length=40)),
                ('date_order', models.CharField(blank=True, max_length=3)),
                ('decimal_mark', models.CharField(blank=True, max_length=1)),
                ('sheet', models.CharField(blank=True, max_length=40)),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='file_layouts', to='planning.cell')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('cell', 'kind'), name='one_layout_per_kind')],
            },
        ),
        migrations.CreateModel(
            name='Fixture',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('code', models.CharField(max_length=40, validators=[django.core.validators.RegexValidator('[\\x00-\\x1f]', 'Write it on one line, without tabs.', inverse_match=True)], verbose_name='fixture')),
                ('count', models.PositiveSmallIntegerField(default=1, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100), planning.models.cell.validate_number])),
                ('out_of_service', models.PositiveSmallIntegerField(default=0, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100), planning.models.cell.validate_number])),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='fixtures', to='planning.cell')),
            ],
            options={
                'ordering': ['code'],
                'constraints': [models.UniqueConstraint(fields=('cell', 'code'), name='fixture_code_unique', violation_error_message='This fixture exists already.'), models.CheckConstraint(condition=models.Q(('out_of_service__lte', models.F('count'))), name='fixtures_out_within_count', violation_error_message='More fixtures are out of service than there are.')],
            },
        ),
        migrations.CreateModel(
            name='Holiday',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('day', models.DateField(validators=[planning.models.cell.validate_year])),
                ('name', models.CharField(blank=True, max_length=200)),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='holidays', to='planning.cell')),
            ],
            options={
                'ordering': ['day'],
                'constraints': [models.UniqueConstraint(fields=('cell', 'day'), name='one_holiday_per_day')],
            },
        ),
        migrations.CreateModel(
            name='ImportRun',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(choices=[('orders', 'orders'), ('routings', 'routings'), ('tools', 'tools'), ('fixtures', 'fixtures'), ('magazine', 'magazine'), ('capacity', 'capacity')], max_length=12)),
                ('at', models.DateTimeField(default=django.utils.timezone.now)),
                ('who', models.CharField(max_length=200)),
                ('source', models.CharField(choices=[('upload', 'Upload'), ('api', 'API'), ('command', 'Command')], max_length=8)),
                ('filename', models.CharField(blank=True, max_length=200)),
                ('partial', models.BooleanField(default=False)),
                ('outcome', models.CharField(choices=[('imported', 'Imported'), ('refused', 'Refused'), ('waiting', 'Waits for confirmation'), ('discarded', 'Discarded'), ('checked', 'Checked')], max_length=10)),
                ('summary', models.TextField()),
                ('question', models.TextField(blank=True)),
                ('counts', models.JSONField(default=dict)),
                ('changes', models.JSONField(default=list)),
                ('notes', models.JSONField(default=list)),
                ('faults', models.JSONField(default=list)),
                ('content', models.BinaryField(default=b'')),
                ('stated', models.JSONField(default=dict)),
                ('fingerprint', models.CharField(blank=True, max_length=64)),
                ('cell', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='imports', to='planning.cell')),
            ],
            options={
                'ordering': ['-id'],
                'indexes': [models.Index(fields=['cell', 'kind', 'outcome'], name='planning_im_cell_id_5321ef_idx')],
            },
        ),
        migrations.AddIndex(
            model_name='order',
            index=models.Index(fields=['cell', 'status'], name='planning_or_cell_id_2a2678_idx'),
        ),
        migrations.AddConstraint(
            model_name='order',
            constraint=models.UniqueConstraint(fields=('cell', 'number'), name='order_number_unique'),
        ),
        migrations.AddConstraint(
            model_name='order',
            constraint=models.CheckConstraint(condition=models.Q(('quantity__gt', 0)), name='order_quantity_positive'),
        ),
        migrations.AddConstraint(
            model_name='order',
            constraint=models.CheckConstraint(condition=models.Q(('quantity__gte', django.db.models.expressions.CombinedExpression(models.F('good'), '+', models.F('scrapped')))), name='order_parts_add_up'),
        ),
        migrations.AddConstraint(
            model_name='order',
            constraint=models.CheckConstraint(condition=models.Q(models.Q(('status', 'released'), _negated=True), models.Q(('cell_due__isnull', False), ('released_at__isnull', False)), _connector='OR'), name='released_order_has_due_day'),
        ),
        migrations.AddConstraint(
            model_name='item',
            constraint=models.UniqueConstraint(fields=('cell', 'code'), name='item_code_unique', violation_error_message='This item exists already.'),
        ),
        migrations.AddConstraint(
            model_name='membership',
            constraint=models.UniqueConstraint(fields=('cell', 'user'), name='one_role_per_cell'),
        ),
        migrations.AddConstraint(
            model_name='badge',
            constraint=models.UniqueConstraint(fields=('cell', 'code_hash'), name='badge_code_unique'),
        ),
        migrations.AddConstraint(
            model_name='badge',
            constraint=models.UniqueConstraint(fields=('membership', 'kind'), name='one_badge_and_one_pin'),
        ),
        migrations.AddConstraint(
            model_name='operation',
            constraint=models.CheckConstraint(condition=models.Q(('minutes__gt', 0), ('parts_per_load__gt', 0)), name='operation_has_work'),
        ),
        migrations.AddConstraint(
            model_name='operation',
            constraint=models.UniqueConstraint(fields=('item', 'code'), name='operation_code_unique'),
        ),
        migrations.AddConstraint(
            model_name='orderoperation',
            constraint=models.CheckConstraint(condition=models.Q(('minutes__gt', 0), ('parts_per_load__gt', 0)), name='orderoperation_has_work'),
        ),
        migrations.AddConstraint(
            model_name='orderoperation',
            constraint=models.UniqueConstraint(fields=('order', 'code'), name='order_operation_code_unique'),
        ),
        migrations.AddIndex(
            model_name='load',
            index=models.Index(fields=['cell', 'state'], name='planning_lo_cell_id_ea1dd5_idx'),
        ),
        migrations.AddIndex(
            model_name='load',
            index=models.Index(fields=['cell', 'ended_at'], name='planning_lo_cell_id_85bdae_idx'),
        ),
        migrations.AddConstraint(
            model_name='load',
            constraint=models.UniqueConstraint(fields=('operation', 'part'), name='load_unique'),
        ),
        migrations.AddConstraint(
            model_name='load',
            constraint=models.UniqueConstraint(condition=models.Q(('state', 'running')), fields=('cell',), name='one_running_load'),
        ),
        migrations.AddConstraint(
            model_name='load',
            constraint=models.UniqueConstraint(condition=models.Q(('state__in', ['clamped', 'running', 'machined'])), fields=('cell', 'pallet'), name='one_load_per_pallet'),
        ),
        migrations.AddConstraint(
            model_name='load',
            constraint=models.CheckConstraint(condition=models.Q(models.Q(('state', 'running'), _negated=True), ('started_at__isnull', False), _connector='OR'), name='running_load_has_start'),
        ),
        migrations.AddConstraint(
            model_name='outlookweek',
            constraint=models.UniqueConstraint(fields=('cell', 'monday'), name='one_outlook_per_week'),
        ),
        migrations.AddConstraint(
            model_name='outlookweek',
            constraint=models.CheckConstraint(condition=models.Q(('hours__gte', 0)), name='outlook_hours_not_negative'),
        ),
        migrations.AddConstraint(
            model_name='shiftpattern',
            constraint=models.UniqueConstraint(fields=('cell', 'weekday', 'start'), name='one_shift_per_start', violation_error_message='Another shift starts at that time.'),
        ),
        migrations.AddConstraint(
            model_name='shiftpattern',
            constraint=models.CheckConstraint(condition=models.Q(('weekday__lte', 6)), name='shift_weekday_exists'),
        ),
        migrations.AddConstraint(
            model_name='tool',
            constraint=models.UniqueConstraint(fields=('cell', 'code'), name='tool_code_unique', violation_error_message='This tool exists already.'),
        ),
        migrations.AddConstraint(
            model_name='tool',
            constraint=models.CheckConstraint(condition=models.Q(('copies__gt', 0), ('slots__gt', 0)), name='tool_takes_room'),
        ),
        migrations.AddConstraint(
            model_name='tool',
            constraint=models.CheckConstraint(condition=models.Q(('life_minutes', None), ('life_minutes__gt', 0), _connector='OR'), name='tool_life_positive'),
        ),
    ]
