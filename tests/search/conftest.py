import os
import uuid

import pytest
import sqlalchemy


@pytest.fixture
def postgres(missing):
    """The URL of a new, empty database."""
    if not (server := os.environ.get("JABEJA_TEST_POSTGRES")):
        missing("needs a PostgreSQL server: set JABEJA_TEST_POSTGRES to its URL")
    url, name = sqlalchemy.make_url(server), f"jabeja_{uuid.uuid4().hex}"
    engine = sqlalchemy.create_engine(
        url.set(drivername="postgresql+psycopg"), isolation_level="AUTOCOMMIT"
    )
    with engine.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        yield url.set(drivername="postgresql", database=name).render_as_string(False)
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
    engine.dispose()
