"""A setting that is declared with `problem=True` needs no other edit."""

import subprocess
import sys
from pathlib import Path

# In a process of its own, since modules read the table of settings as they are imported.
SCRIPT = """
from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.core.settings import Setting, declared

declared(JabejaSettings)["min_share"] = Setting(0.0, "the least share of a part", problem=True)
JabejaSettings.min_share = 0.0

from jabeja.report.pages.method import method
from jabeja.report.published import best_known_cut, cuts_to_beat
from jabeja.report.views import show
from tests.report.helpers import HIGH, LOW, experiment_of, runs

made = runs(LOW, "3elt", algorithm="metis") + runs(HIGH, "3elt")  # METIS names no min_share.
for T, cuts in ((1, LOW), (2, HIGH)):
    made += runs(cuts, "3elt", T=T, own={"min_share": 0.5})
experiment = experiment_of(made)
assert list(experiment.rankings) == ["3elt, min_share=0", "3elt, min_share=0.5"]
for published in (cuts_to_beat, best_known_cut):
    assert [bool(published(x)) for x in experiment.configurations] == [True, True, False, False]

experiment = experiment_of(made[5:] + runs(LOW, "3elt", T=1))
assert experiment.benchmark.competitors == ["T=2", "T=1"]
for view, place in (("instances", 0), ("equal_time", 1)):
    records = list(show(view, experiment))[place].records
    assert {record["min_share"] for record in records} == {0, 0.5}
assert "`min_share`" in list(method([experiment], ["standings"]))[-1]
"""


def test_a_new_problem_setting_separates_instances_and_is_reported():
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=root, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
