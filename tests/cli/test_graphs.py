import re

from jabeja.cli.graphs import main
from jabeja.graphs import graph_names
from tests.support import assert_one_line_error


def test_every_graph_is_listed_with_size_and_source(capsys, monkeypatch, tmp_path):
    monkeypatch.setenv("JABEJA_GRAPHS", "")
    monkeypatch.setenv("JABEJA_CACHE", str(tmp_path))
    assert main([]) == 0
    lines = capsys.readouterr().out.replace(",", "").splitlines()
    rows = {words[0]: words[1:] for words in map(str.split, lines[::-1]) if words}
    assert set(graph_names()) <= set(rows)
    assert rows["mesh"][:3] == ["2201", "6406", "bundled"]
    assert rows["facebook"][:3] == ["63731", "817090", "download"]
    assert "Viswanath" in rows[rows["facebook"][3]]
    assert rows["course"] == ["3elt", "add20", "twitter", "facebook"]
    assert max(map(len, lines[:-2])) <= 80


def test_a_file_is_described_and_nothing_runs(jabeja, tmp_path):
    (tmp_path / "roads.csv").write_text("km,a,b\n2,x,y\n3,y,z\n4,v,w\n")
    result = jabeja("graphs roads.csv graph_columns=[a,b,km]")
    rows = dict(re.split(r"\s{2,}", line) for line in result.out.splitlines())
    assert (result.status, result.err) == (0, "")
    assert [rows[name] for name in ("format", "nodes", "edges")] == ["edge list", "5", "3"]
    assert (rows["ends"], rows["edge weights"]) == ("in 'a' and 'b'", "in 'km': 2 to 4, total 9")
    assert (rows["degrees"], rows["components"]) == ("1 to 2, mean 1.20", "2")
    assert [each.name for each in tmp_path.iterdir()] == ["roads.csv"]
    assert jabeja("graphs --columns 2,3,1 roads.csv").out == result.out
    assert_one_line_error(jabeja("graphs roads.csv graph_colums=[a,b]"), "'graph_columns'")


def test_a_bad_value_is_named_by_the_key_that_was_typed(jabeja):
    weights = jabeja("graphs mesh graph_weights=km")
    assert_one_line_error(weights, "graph_weights must be true or false (graph_columns=")
    assert_one_line_error(jabeja("graphs mesh graph_duplicates=add"), "graph_duplicates 'add'")
