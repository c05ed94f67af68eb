import shutil
import subprocess

import pytest

from jabeja.cli.console import print_table


@pytest.fixture
def printed(capsys, monkeypatch):
    def call(header, rows, columns=80, optional=()):
        monkeypatch.setenv("COLUMNS", str(columns))
        left_out = print_table(header, rows, optional)
        lines = capsys.readouterr().out.splitlines()
        assert max(map(len, lines)) <= columns
        return lines, left_out

    return call


def test_a_table_that_fits_has_numbers_to_the_right(printed):
    lines, _ = printed(["name", "cut"], [["a", 1], ["b", 1234]])
    assert lines == ["name   cut", "----  ----", "a        1", "b     1234"]


def test_optional_columns_go_first_and_only_as_far_as_needed(printed):
    header = ["a" * 20, "b" * 20, "c" * 20, "d" * 20]
    lines, left_out = printed(header, [[1, 2, 3, 4]], optional=[header[2], header[1]])
    assert (lines[2].split(), left_out) == (["1", "2", "4"], [header[2]])
    assert printed(header, [[1, 2, 3, 4]], 200, header)[1] == []


def test_long_text_is_wrapped_whole(printed):
    words = [f"word{number}" for number in range(40)]
    lines, _ = printed(["id", "error"], [["x", " ".join(words)]])
    assert " ".join(lines[2:]).split() == ["x", *words]


@pytest.mark.parametrize("columns", [40, 80])
def test_many_columns_continue_in_numbered_blocks(printed, columns):
    header, path = [f"setting_{number}" for number in range(20)], "p" * 150
    lines, _ = printed([*header, "path"], [[*range(100, 120), path]], columns)
    cells = [cell for line in lines if line.startswith("1 ") for cell in line.split()[1:]]
    assert cells[:20] == [str(number) for number in range(100, 120)]
    assert "".join(lines).count("p") == len(path) + 1


def test_a_wide_sweep_and_the_help_fit_80_columns(jabeja, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    summary = jabeja("sweep -m rounds=1 repeats=2 discount_shared_edge=true,false alpha=1,2").out
    assert "No room for lowest_cut" in summary
    for line in (summary + jabeja("sweep --help").out).splitlines():
        assert len(line) <= 80 or line.startswith("Tables and figures: ")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("jabeja sw", ["sweep"]),
        ("jabeja sweep anne", ["annealing="]),
        ("jabeja sweep -m annealing=linear,e", ["annealing=linear,exp"]),
        ("python sweep.py dry_run=", ["dry_run=false", "dry_run=true"]),
        ("jabeja sweep search.tri", ["search.trials="]),
        ("jabeja sweep -cd mine +exp", ["+experiment="]),
        ("jabeja sweep -cd mine +experiment=", ["+experiment=hot"]),
        ("jabeja sweep -cd nowhere T", []),
        ("jabeja sweep csv=", []),
    ],
)
def test_completion_offers_keys_and_values(jabeja, monkeypatch, tmp_path, line, words):
    (tmp_path / "mine/experiment").mkdir(parents=True)
    (tmp_path / "mine/experiment/hot.yaml").touch()
    monkeypatch.setenv("COMP_LINE", line)
    assert jabeja("sweep -sc query=bash").out.split() == words


def test_bash_completes_the_part_after_the_equals_sign(jabeja):
    if not (bash := shutil.which("bash")):
        pytest.skip("needs bash")
    script = jabeja("sweep -sc install=bash").out + (
        "COMP_LINE='jabeja sweep policy=hy k=2' COMP_POINT=22 COMP_WORDBREAKS=' ='\n"
        '_jabeja_complete; echo "${COMPREPLY[@]}"'
    )
    assert subprocess.check_output([bash, "-c", script], text=True) == "hybrid\n"
