import pytest

from jabeja.core.errors import JabejaError
from jabeja.report.render.document import Figure, Heading
from jabeja.report.render.folder import publish
from tests.report.helpers import files_in

pytestmark = pytest.mark.usefixtures("undrawn")


def report(*figures):
    return [Heading("Part", "part"), *(Figure(name, "A caption.", object()) for name in figures)]


def test_only_a_reports_own_stale_files_are_removed(tmp_path):
    publish(report("old", "kept"), tmp_path)
    (tmp_path / "figures" / "mine.png").write_text("mine")
    publish(report("kept"), tmp_path)
    kept = {f"figures/part-kept.{format}" for format in ("png", "svg", "pdf")}
    assert set(files_in(tmp_path)) == {".report-files", "README.md", "figures/mine.png", *kept}


@pytest.mark.parametrize("name", ["README.md", "figures/part-a.png"])
def test_someone_elses_file_is_never_overwritten(tmp_path, name):
    (tmp_path / "figures").mkdir()
    (tmp_path / name).write_text("mine")
    with pytest.raises(JabejaError, match="was not written by a report"):
        publish(report("a"), tmp_path)
    assert files_in(tmp_path) == {name: b"mine"}


def test_a_damaged_list_of_files_reaches_nothing_else(tmp_path):
    publish(report(), tmp_path / "out")
    (tmp_path / "thesis.md").write_text("mine")
    (tmp_path / "out" / ".report-files").write_text("README.md\n../thesis.md\n")
    publish(report(), tmp_path / "out")
    assert (tmp_path / "thesis.md").exists()


def test_a_report_that_breaks_off_leaves_the_last_one(tmp_path):
    def interrupted():
        yield from report("new")
        raise KeyboardInterrupt

    publish(report("old"), tmp_path)
    before = files_in(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        publish(interrupted(), tmp_path)
    assert files_in(tmp_path) == before


def test_figures_of_one_name_get_a_file_each(tmp_path):
    publish(report("a", "a"), tmp_path)
    assert {"figures/part-a.png", "figures/part-a-2.png"} <= set(files_in(tmp_path))
