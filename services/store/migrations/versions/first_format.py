"""The first format."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.schema import SchemaItem

revision = "0001"
down_revision = None

ID = sa.String(32).with_variant(sa.String(32, collation="C"), "postgresql")
TIME = sa.DateTime(timezone=True)

# The database itself refuses to change or delete their rows, whoever asks.
PERMANENT = (
    "audit_events",
    "lines",
    "designs",
    "uploads",
    "journal_entries",
    "measurements",
    "comparisons",
    "compared_values",
    "reports",
    "report_files",
)


def upgrade() -> None:
    _create_tables()
    op.execute("INSERT INTO groups (name, created_at) VALUES ('laboratory', CURRENT_TIMESTAMP)")
    if op.get_bind().dialect.name == "sqlite":
        _protect_on_sqlite()
    else:
        _protect_on_postgresql()


def _protect_on_sqlite() -> None:
    for table in PERMANENT:
        for change in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER {table}_no_{change} BEFORE {change} ON {table} "
                f"BEGIN SELECT RAISE(ABORT, '{table} never change'); END"
            )


def _protect_on_postgresql() -> None:
    op.execute(
        "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        "RAISE integrity_constraint_violation USING MESSAGE = TG_TABLE_NAME || ' never change'; END $$"
    )
    for table in PERMANENT:
        op.execute(
            f"CREATE TRIGGER no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "EXECUTE FUNCTION refuse_change()"
        )


def _create_owned(name: str, *items: SchemaItem) -> None:
    """A table of records that belong to a group and are listed newest first."""
    op.create_table(
        name,
        sa.Column("id", ID, primary_key=True),
        sa.Column("group_name", sa.Text, sa.ForeignKey("groups.name"), nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        *items,
    )
    op.create_index(f"ix_{name}_group_name_id", name, ["group_name", "id"])


def _index_jobs(name: str, columns: list[str], where: str, unique: bool = False) -> None:
    rows = sa.text(where)
    op.create_index(name, "jobs", columns, unique=unique, sqlite_where=rows, postgresql_where=rows)


def _create_tables() -> None:
    op.create_table(
        "groups",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("created_at", TIME, nullable=False),
    )
    op.create_table(
        "sessions",
        sa.Column("sha256", sa.Text, primary_key=True),
        sa.Column("key_sha256", sa.Text, nullable=False),
        sa.Column("expires_at", TIME, nullable=False),
    )
    _create_owned(
        "api_keys",
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("role", sa.Text, nullable=False),
        sa.Column("prefix", sa.Text, nullable=False),
        sa.Column("sha256", sa.Text, nullable=False, unique=True),
        sa.Column("expires_at", TIME),
        sa.Column("revoked_at", TIME),
    )
    _create_owned(
        "audit_events",
        sa.Column("actor", sa.Text, nullable=False),
        sa.Column("actor_group", sa.Text, nullable=False),
        sa.Column("key_id", ID),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("subject", sa.Text, nullable=False),
    )
    op.create_table(
        "benches",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("group_name", sa.Text, sa.ForeignKey("groups.name"), nullable=False),
        sa.Column("simulated", sa.Boolean, nullable=False),
        sa.Column("served_until", sa.Double),
        sa.Column("document", sa.Text, nullable=False),
    )
    _create_owned(
        "lines",
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("document", sa.Text, nullable=False),
        sa.UniqueConstraint("group_name", "sha256"),
    )
    _create_owned(
        "uploads",
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("size", sa.BigInteger, nullable=False),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("inspection", sa.Text, nullable=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
    _create_owned(
        "designs",
        sa.Column("line_id", ID, sa.ForeignKey("lines.id"), nullable=False, index=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("model_sha256", sa.Text, nullable=False, index=True),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("document", sa.Text, nullable=False),
        sa.UniqueConstraint("group_name", "sha256"),
    )
    _create_owned(
        "jobs",
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("title", sa.Text, nullable=False),
        sa.Column("submitted_by", sa.Text, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("waiting_for", sa.Text),
        sa.Column("queue", sa.Text, nullable=False),
        sa.Column("turn", sa.BigInteger, nullable=False),
        sa.Column("attempt", sa.Integer, nullable=False),
        sa.Column("losses", sa.Integer, nullable=False),
        sa.Column("worker", sa.Text),
        sa.Column("lease_until", sa.Double),
        sa.Column("bench", sa.Text, sa.ForeignKey("benches.name")),
        sa.Column("held_bench", sa.Text),
        sa.Column("released_by", sa.Text),
        sa.Column("cancel_requested", sa.Boolean, nullable=False),
        sa.Column("parent_id", ID, sa.ForeignKey("jobs.id")),
        sa.Column("position", sa.Integer),
        sa.Column("parts", sa.Integer),
        sa.Column("parts_left", sa.Integer),
        sa.Column("idempotency_key", sa.Text),
        sa.Column("design_id", ID, sa.ForeignKey("designs.id")),
        sa.Column("verdict", sa.Text),
        sa.Column("simulated", sa.Boolean),
        sa.Column("started_at", TIME),
        sa.Column("finished_at", TIME),
        sa.Column("prompt_id", sa.Text),
        sa.Column("prompt", sa.Text),
        sa.Column("answer", sa.Text),
        sa.Column("progress", sa.Text),
        sa.Column("error", sa.Text),
        sa.Column("request", sa.Text, nullable=False),
    )
    op.create_index("ix_jobs_group_name_state_id", "jobs", ["group_name", "state", "id"])
    _index_jobs("ix_jobs_group_turn", ["group_name", "queue", "turn"], "state = 'queued'")
    _index_jobs("ix_jobs_listed", ["group_name", "id"], "parent_id IS NULL")
    _index_jobs("ix_jobs_parts", ["parent_id", "position"], "parent_id IS NOT NULL")
    op.create_index("ix_jobs_state_queue_turn_id", "jobs", ["state", "queue", "turn", "id"])
    _index_jobs("uq_jobs_held_bench", ["held_bench"], "held_bench IS NOT NULL", unique=True)
    _index_jobs(
        "uq_jobs_idempotency", ["group_name", "idempotency_key"], "idempotency_key IS NOT NULL", unique=True
    )
    op.create_table(
        "job_results",
        sa.Column("job_id", ID, sa.ForeignKey("jobs.id"), primary_key=True),
        sa.Column("document", sa.Text, nullable=False),
    )
    op.create_table(
        "journal_entries",
        sa.Column("job_id", ID, sa.ForeignKey("jobs.id"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("document", sa.Text, nullable=False),
    )
    _create_owned(
        "measurements",
        sa.Column("job_id", ID, sa.ForeignKey("jobs.id"), nullable=False, unique=True),
        sa.Column("line_id", ID, sa.ForeignKey("lines.id"), nullable=False, index=True),
        sa.Column("design_id", ID, sa.ForeignKey("designs.id"), index=True),
        sa.Column("source", sa.Text, nullable=False),
        sa.Column("bench", sa.Text),
        sa.Column("simulated", sa.Boolean, nullable=False),
        sa.Column("seed", sa.BigInteger, nullable=False),
        sa.Column("software_version", sa.Text, nullable=False),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("document", sa.Text, nullable=False),
    )
    _create_owned(
        "comparisons",
        sa.Column("measurement_id", ID, sa.ForeignKey("measurements.id"), nullable=False, index=True),
        sa.Column("verdict", sa.Text, nullable=False),
        sa.Column("reason", sa.Text, nullable=False),
        sa.Column("simulated", sa.Boolean, nullable=False),
        sa.Column("frequency_hz", sa.Double, nullable=False),
        sa.Column("seed", sa.BigInteger, nullable=False),
        sa.Column("software_version", sa.Text, nullable=False),
        sa.Column("settings", sa.Text, nullable=False),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("document", sa.Text, nullable=False),
    )
    op.create_table(
        "compared_values",
        sa.Column("comparison_id", ID, sa.ForeignKey("comparisons.id"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("value_group", sa.Text, nullable=False),
        sa.Column("label", sa.Text, nullable=False),
        sa.Column("unit", sa.Text, nullable=False),
        sa.Column("line", sa.Double, nullable=False),
        sa.Column("measured", sa.Double, nullable=False),
        sa.Column("uncertainty", sa.Double, nullable=False),
        sa.Column("low", sa.Double, nullable=False),
        sa.Column("high", sa.Double, nullable=False),
        sa.Column("reference", sa.Double, nullable=False),
        sa.Column("design", sa.Double),
        sa.Column("distortion", sa.Double),
        sa.Column("tolerance", sa.Double),
        sa.Column("build_and_bench", sa.Double, nullable=False),
        sa.Column("total", sa.Double, nullable=False),
        sa.Column("guard_band", sa.Double, nullable=False),
        sa.Column("normalised_error", sa.Double, nullable=False),
        sa.Column("verdict", sa.Text),
    )
    _create_owned(
        "reports",
        sa.Column("comparison_id", ID, sa.ForeignKey("comparisons.id"), nullable=False, index=True),
        sa.Column("supersedes", ID, sa.ForeignKey("reports.id"), unique=True),
        sa.Column("title", sa.Text, nullable=False),
        sa.Column("issued_by", sa.Text, nullable=False),
        sa.Column("software_version", sa.Text, nullable=False),
        sa.Column("hashes", sa.Text, nullable=False),
        sa.Column("details", sa.Text, nullable=False),
    )
    op.create_table(
        "report_files",
        sa.Column("report_id", ID, sa.ForeignKey("reports.id"), primary_key=True),
        sa.Column("format", sa.Text, primary_key=True),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
