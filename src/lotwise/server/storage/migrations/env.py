"""Alembic's entry point. `database.migrate` hands it a connection inside a transaction."""

from alembic import context

from lotwise.server.storage.schema import metadata

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    transactional_ddl=True,
)
with context.begin_transaction():
    context.run_migrations()
