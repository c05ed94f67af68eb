"""Keeping SQLite from giving a deleted study's id, or a deleted trial's, to a new one.

Optuna's tables let it do so. An open page of the dashboard, or a running search, would then take
the new study for the old one. Other databases never use an id twice.
"""

import re
from typing import Any

import sqlalchemy

_IDS = {"studies": "study_id", "trials": "trial_id"}


def never_reuse_ids(engine: sqlalchemy.Engine) -> None:
    """Declare the ids of studies and trials AUTOINCREMENT, where they are not so already.

    Optuna and earlier releases read and write such tables as before.
    """
    with engine.connect() as connection:
        connection.exec_driver_sql("BEGIN")  # Python's driver would commit each change of a table.
        for table, column in _IDS.items():
            query = (
                "SELECT sql FROM sqlite_master WHERE tbl_name = ? AND sql NOT NULL ORDER BY rowid"
            )
            definition, *indexes = connection.exec_driver_sql(query, (table,)).scalars()
            if changed := _with_autoincrement(definition, table, column):
                _rebuild(connection, table, changed, indexes)
                _skip_used_ids(connection, table, column)
        connection.commit()


def _with_autoincrement(definition: str, table: str, column: str) -> str:
    """Rewrite a table's definition for a copy called `rebuilt`. Returns "" if it is done."""
    replacements = {
        rf'^CREATE TABLE "?{table}"?': "CREATE TABLE rebuilt",
        rf"\b{column} INTEGER NOT NULL,": f"{column} INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,",
        rf",\s*PRIMARY KEY \({column}\)": "",
    }
    for pattern, replacement in replacements.items():
        definition, found = re.subn(pattern, replacement, definition, count=1)
        if not found:
            return ""
    return definition


def _rebuild(
    connection: sqlalchemy.Connection, table: str, definition: str, indexes: list[str]
) -> None:
    """Replace a table by a copy with another definition, since SQLite cannot alter a column."""
    copying = [definition, f"INSERT INTO rebuilt SELECT * FROM {table}", f"DROP TABLE {table}"]
    for statement in [*copying, f"ALTER TABLE rebuilt RENAME TO {table}", *indexes]:
        connection.exec_driver_sql(statement)


def _skip_used_ids(connection: sqlalchemy.Connection, table: str, column: str) -> None:
    """Start new ids above all that any table mentions, as the rows of a deleted study may."""
    inspector, highest = sqlalchemy.inspect(connection), 0
    for name in inspector.get_table_names():
        if any(each["name"] == column for each in inspector.get_columns(name)):
            query: sqlalchemy.Select[Any] = sqlalchemy.select(
                sqlalchemy.func.max(sqlalchemy.column(column))
            )
            highest = max(
                highest, connection.scalar(query.select_from(sqlalchemy.table(name))) or 0
            )
    connection.exec_driver_sql("DELETE FROM sqlite_sequence WHERE name = ?", (table,))
    connection.exec_driver_sql("INSERT INTO sqlite_sequence VALUES (?, ?)", (table, highest))
