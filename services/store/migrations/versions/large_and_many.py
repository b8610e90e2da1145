"""Large documents in pieces, an index for searching jobs, short forms of uploads, and a probe for writing."""

import hashlib

import sqlalchemy as sa
from alembic import op
from sqlalchemy.exc import OperationalError

revision = "0004"
down_revision = "0003"

PIECE_BYTES = 2**20
WORDS = "{0}.title || ' ' || {0}.submitted_by || ' ' || {0}.id"
COPY_NEW_JOB = f"INSERT INTO job_texts VALUES (NEW.id, NEW.group_name, {WORDS.format('NEW')})"
PLAIN_TEXTS = "CREATE TABLE job_texts (job_id TEXT, group_name TEXT, words TEXT)"
SQLITE_TEXTS = """
    CREATE VIRTUAL TABLE job_texts USING fts5(
        job_id UNINDEXED, group_name UNINDEXED, words, tokenize = trigram, detail = none, columnsize = 0
    )
"""
# New entries wait in a list that every search reads, so it is kept short.
POSTGRESQL_INDEX = """
    DO $$ BEGIN
        CREATE EXTENSION IF NOT EXISTS pg_trgm;
        CREATE INDEX ix_job_texts_words ON job_texts USING gin (words gin_trgm_ops)
            WITH (gin_pending_list_limit = 256);
    EXCEPTION WHEN OTHERS THEN RAISE WARNING 'pg_trgm cannot be used, so a text search reads every job';
    END $$
"""


def upgrade() -> None:
    op.add_column("uploads", sa.Column("short_inspection", sa.Text))
    op.add_column("reports", sa.Column("authorisation_recorded_by", sa.Text))
    op.create_table(
        "write_probes",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
    pieces = op.create_table(
        "document_pieces",
        sa.Column("reference", sa.Text, primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
    _cut_large_results(pieces)
    _index_job_texts()


def _cut_large_results(pieces: sa.Table) -> None:
    db, results = op.get_bind(), sa.table("job_results", sa.column("job_id"), sa.column("document"))
    large = sa.select(results.c.job_id).where(sa.func.length(results.c.document) > PIECE_BYTES)
    done = set()
    for job_id in db.scalars(large).all():
        this_one = results.c.job_id == job_id
        content = db.execute(sa.select(results.c.document).where(this_one)).scalar_one().encode()
        starts = range(0, len(content), PIECE_BYTES)
        reference = f"pieces:{hashlib.sha256(content).hexdigest()}:{len(starts)}"
        for position, start in enumerate(() if reference in done else starts):
            piece = content[start : start + PIECE_BYTES]
            db.execute(pieces.insert(), {"reference": reference, "position": position, "content": piece})
        done.add(reference)
        db.execute(results.update().where(this_one).values(document=reference))


def _index_job_texts() -> None:
    db = op.get_bind()
    when = "CREATE TRIGGER jobs_searchable AFTER INSERT ON jobs FOR EACH ROW WHEN (NEW.parent_id IS NULL)"
    if db.dialect.name == "sqlite":
        try:
            op.execute(SQLITE_TEXTS)
        except OperationalError:  # An SQLite before 3.34, or without FTS5.
            op.execute(PLAIN_TEXTS)
        op.execute(f"{when} BEGIN {COPY_NEW_JOB}; END")
    else:
        op.execute(PLAIN_TEXTS)
        op.execute(POSTGRESQL_INDEX)
        body = f"$$ BEGIN {COPY_NEW_JOB}; RETURN NULL; END $$"
        op.execute(f"CREATE FUNCTION copy_job_text() RETURNS trigger LANGUAGE plpgsql AS {body}")
        op.execute(f"{when} EXECUTE FUNCTION copy_job_text()")
    stored = f"SELECT id, group_name, {WORDS.format('jobs')} FROM jobs WHERE parent_id IS NULL"
    op.execute(f"INSERT INTO job_texts {stored}")
