"""Voided runs, each group's laboratory, and stopping a measurement without discarding it."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

ID = sa.String(32).with_variant(sa.String(32, collation="C"), "postgresql")
TIME = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.add_column("jobs", sa.Column("stop_requested", sa.Boolean, nullable=False, server_default=sa.false()))
    op.create_table(
        "voidings",
        sa.Column("id", ID, primary_key=True),
        sa.Column("measurement_id", ID, sa.ForeignKey("measurements.id"), nullable=False),
        sa.Column("voided_at", TIME, nullable=False),
        sa.Column("voided_by", sa.Text, nullable=False),
        sa.Column("void_reason", sa.Text, nullable=False),
        sa.Column("restored_at", TIME),
    )
    in_force = sa.text("restored_at IS NULL")
    op.create_index(
        "uq_voidings_in_force",
        "voidings",
        ["measurement_id"],
        unique=True,
        sqlite_where=in_force,
        postgresql_where=in_force,
    )
    op.create_table(
        "laboratories",
        sa.Column("group_name", sa.Text, sa.ForeignKey("groups.name"), primary_key=True),
        sa.Column("document", sa.Text, nullable=False),
    )
