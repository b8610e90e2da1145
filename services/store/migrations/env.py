"""Alembic runs this file, on the connection and inside the transaction that `migrate.upgrade` opened."""

from alembic import context

# Keys and indexes take their names from the metadata's convention. Stores hold those names, so it is fixed.
context.configure(**context.config.attributes, render_as_batch=True)
context.run_migrations()
