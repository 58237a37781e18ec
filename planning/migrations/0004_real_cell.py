import django.core.validators
import planning.models.cell
import planning.models.equipment
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('planning', '0003_import_units_and_samples'),
    ]

    operations = [
        migrations.AddField(
            model_name='cell',
            name='blocked_pockets',
            field=models.JSONField(blank=True, default=list, help_text='No tool may sit in them or cover them.', validators=[planning.models.cell.validate_numbers]),
        ),
        migrations.AddField(
            model_name='cell',
            name='change_stops_machine',
            field=models.BooleanField(default=False, help_text='The magazine cannot be opened while it cuts.', verbose_name='the machine stops for tool changes'),
        ),
        migrations.AddField(
            model_name='cell',
            name='control_chooses_pockets',
            field=models.BooleanField(default=False, help_text='Plans then name no pocket, and move no tool.', verbose_name='the control chooses the pockets'),
        ),
        migrations.AddField(
            model_name='cell',
            name='ring',
            field=models.BooleanField(default=False, help_text='A chain or drum, whose last pocket is next to the first.', verbose_name='the magazine is a ring'),
        ),
        migrations.AddField(
            model_name='extrashift',
            name='breaks',
            field=models.JSONField(blank=True, default=list, help_text='The machine cuts on, with nobody there.'),
        ),
        migrations.AddField(
            model_name='extrashift',
            name='setters_from',
            field=models.TimeField(blank=True, help_text='Where they do not work the whole shift.', null=True, verbose_name='tool setters from'),
        ),
        migrations.AddField(
            model_name='extrashift',
            name='setters_until',
            field=models.TimeField(blank=True, null=True, verbose_name='tool setters until'),
        ),
        migrations.AddField(
            model_name='extrashift',
            name='tool_setters',
            field=models.PositiveSmallIntegerField(default=0, help_text='They only prepare tools, and do not make a shift attended.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(10), planning.models.cell.validate_number]),
        ),
        migrations.AddField(
            model_name='fixture',
            name='assumed_pallets',
            field=models.JSONField(blank=True, default=list, editable=False),
        ),
        migrations.AddField(
            model_name='fixture',
            name='pallets',
            field=models.JSONField(blank=True, default=list, help_text='One for each of them, as the shop numbers its pallets.', validators=[planning.models.cell.validate_numbers], verbose_name='pallet numbers'),
        ),
        migrations.AddField(
            model_name='fixture',
            name='pallets_out',
            field=models.JSONField(blank=True, default=list, editable=False),
        ),
        migrations.AddField(
            model_name='fixture',
            name='set_ups',
            field=models.JSONField(blank=True, default=dict, editable=False),
        ),
        migrations.AddField(
            model_name='load',
            name='ready_at',
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name='operation',
            name='setup_minutes',
            field=models.FloatField(default=0, help_text='Where the pallet last had other work.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(1440), planning.models.cell.validate_number], verbose_name='set-up minutes'),
        ),
        migrations.AddField(
            model_name='operation',
            name='setups',
            field=models.PositiveSmallIntegerField(default=1, help_text='How many of its loads can be clamped at once.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(100), planning.models.cell.validate_number], verbose_name='set-ups'),
        ),
        migrations.AddField(
            model_name='operation',
            name='wait_minutes',
            field=models.FloatField(default=0, help_text='After the previous operation, by the calendar.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100000), planning.models.cell.validate_number]),
        ),
        migrations.AddField(
            model_name='order',
            name='erp_ready_at',
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name='order',
            name='ready_at',
            field=models.DateTimeField(blank=True, null=True, validators=[planning.models.cell.validate_year], verbose_name='material comes'),
        ),
        migrations.AddField(
            model_name='orderoperation',
            name='setup_minutes',
            field=models.FloatField(default=0, help_text='Where the pallet last had other work.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(1440), planning.models.cell.validate_number], verbose_name='set-up minutes'),
        ),
        migrations.AddField(
            model_name='orderoperation',
            name='setups',
            field=models.PositiveSmallIntegerField(default=1, help_text='How many of its loads can be clamped at once.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(100), planning.models.cell.validate_number], verbose_name='set-ups'),
        ),
        migrations.AddField(
            model_name='orderoperation',
            name='wait_minutes',
            field=models.FloatField(default=0, help_text='After the previous operation, by the calendar.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100000), planning.models.cell.validate_number]),
        ),
        migrations.AddField(
            model_name='shiftpattern',
            name='breaks',
            field=models.JSONField(blank=True, default=list, help_text='The machine cuts on, with nobody there.'),
        ),
        migrations.AddField(
            model_name='shiftpattern',
            name='setters_from',
            field=models.TimeField(blank=True, help_text='Where they do not work the whole shift.', null=True, verbose_name='tool setters from'),
        ),
        migrations.AddField(
            model_name='shiftpattern',
            name='setters_until',
            field=models.TimeField(blank=True, null=True, verbose_name='tool setters until'),
        ),
        migrations.AddField(
            model_name='shiftpattern',
            name='tool_setters',
            field=models.PositiveSmallIntegerField(default=0, help_text='They only prepare tools, and do not make a shift attended.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(10), planning.models.cell.validate_number]),
        ),
        migrations.AddField(
            model_name='tool',
            name='life_uses',
            field=models.PositiveIntegerField(blank=True, help_text='The parts that one fresh copy cuts, in place of its minutes.', null=True, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(1000000), planning.models.cell.validate_number], verbose_name='life in uses'),
        ),
        migrations.AddField(
            model_name='tool',
            name='sister_numbers',
            field=models.JSONField(blank=True, default=list, help_text='Where the further copies have their own.', validators=[planning.models.equipment.validate_codes]),
        ),
    ]
