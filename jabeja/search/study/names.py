"""The names of studies: making, checking and changing them."""

import re
from dataclasses import replace

import sqlalchemy

from jabeja.core.errors import JabejaError
from jabeja.core.files import replacing
from jabeja.runs.store import Store
from jabeja.runs.sweep_records import NAME
from jabeja.search.history import FORMER_NAMES_ATTRIBUTE
from jabeja.search.study.storage import Storage

_LONGEST_PART = 60
_STUDIES = sqlalchemy.table("studies", *map(sqlalchemy.column, ("study_id", "study_name")))
PRESET_ENDINGS = (".yaml", ".trials.csv")  # Of the files that have a study's name.


def check_name(name: object, shown_as: str) -> None:
    """Raise unless a study may have this name. `shown_as` is how the user gave it."""
    if not (isinstance(name, str) and NAME.fullmatch(name)):
        raise JabejaError(
            f"{shown_as} also names files: use at most 150 letters, digits and - _ . +"
        )


def check_not_a_sweep(name: str, store: Store) -> None:
    """Refuse a sweep's name for a new study, since `jabeja history` takes both."""
    if store.sweeps.find(name):
        raise JabejaError(f"there is a sweep called {name} already: give the study another name")


def as_part_of_name(text: str) -> str:
    """Shorten a text, such as a graph's name, and replace what a study's name may not hold."""
    return re.sub(r"[^-\w.+]+", "_", text).lstrip("-.+")[:_LONGEST_PART] or "_"


def rename_study(storage: Storage, study_id: int, name: str, store: Store) -> None:
    """Give a study another name, and change nothing else of it.

    The study remembers its old name, so the command that began it still finds it. Its preset is
    copied to the new name, and stays under the old one for the commands that load it.

    Raises:
        JabejaError: If there is no such study, or if the name is taken or not valid.
    """
    check_name(name, f"the name '{name}'")
    with storage.locked():
        if (old := storage.name_of(study_id)) is None:
            raise JabejaError("that study has been deleted")
        if old == name:
            return
        if name in storage.studies():
            raise JabejaError(f"there is a study called {name} already")
        check_not_a_sweep(name, store)
        presets = store.folder / "presets"
        former = storage.optuna.get_study_system_attrs(study_id).get(FORMER_NAMES_ATTRIBUTE, [])
        storage.optuna.set_study_system_attr(study_id, FORMER_NAMES_ATTRIBUTE, [*former, old])
        for ending in PRESET_ENDINGS if NAME.fullmatch(old) else ():
            if (file := presets / f"{old}{ending}").is_file():
                with replacing(presets / f"{name}{ending}") as copy:
                    copy.write_bytes(file.read_bytes())
        with storage.optuna.engine.begin() as connection:
            change = _STUDIES.update().where(_STUDIES.c.study_id == study_id)
            connection.execute(change.values(study_name=name))
        if record := store.searches.find(old, storage.place):
            store.searches.save(replace(record, name=name))
            store.searches.delete(old, storage.place)
