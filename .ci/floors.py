"""Prints pip constraints that hold each dependency at the lowest version that we allow."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
for requirements in (project["dependencies"], *project["optional-dependencies"].values()):
    for requirement in requirements:
        floor = re.match(r"([\w-]+)(\[.*\])?>=([\w.]+)", requirement)
        if floor and "python_version >=" not in requirement:  # These tests use the oldest Python.
            print(f"{floor[1]}=={floor[3]}")
