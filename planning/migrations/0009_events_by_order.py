from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('planning', '0008_tool_sets_and_programs'),
    ]

    operations = [
        migrations.AddIndex(
            model_name='event',
            index=models.Index(fields=['cell', 'order', 'number'], name='planning_ev_cell_id_d94d51_idx'),
        ),
    ]
