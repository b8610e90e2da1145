"""Benches whose source may be on, keys for one bench, and the key behind each job."""

from datetime import UTC, datetime

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

ID = sa.String(32).with_variant(sa.String(32, collation="C"), "postgresql")
TIME = sa.DateTime(timezone=True)

# Turning a source off used to be a job. Where a bench's last one did not succeed, nobody knows.
LAST_TRY_NOT_DONE = """
    SELECT id, bench FROM jobs
    WHERE state != 'succeeded' AND id IN (SELECT max(id) FROM jobs WHERE kind = 'source-off' GROUP BY bench)
"""
END_THOSE_JOBS = """
    UPDATE jobs SET state = 'cancelled', worker = NULL, lease_until = NULL, held_bench = NULL
    WHERE kind = 'source-off' AND state IN ('queued', 'running')
"""


def upgrade() -> None:
    op.add_column("api_keys", sa.Column("bench", sa.Text))
    op.add_column("jobs", sa.Column("key_id", ID))
    alarms = op.create_table(
        "source_alarms",
        sa.Column("id", ID, primary_key=True),
        sa.Column("bench", sa.Text, sa.ForeignKey("benches.name"), nullable=False, unique=True),
        sa.Column("since", TIME, nullable=False),
        sa.Column("cause", sa.Text, nullable=False),
        sa.Column("last_tried_at", TIME),
    )
    for job_id, bench in op.get_bind().execute(sa.text(LAST_TRY_NOT_DONE)).all():
        alarm = {"id": job_id.replace("job", "alarm", 1), "bench": bench, "since": datetime.now(UTC)}
        op.execute(alarms.insert().values(**alarm, cause="its worker was lost during a measurement"))
    op.execute(END_THOSE_JOBS)
