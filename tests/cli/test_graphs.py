from jabeja.cli.graphs import main
from jabeja.graphs import graph_names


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
