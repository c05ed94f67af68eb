import pytest

from jabeja.cli.evaluate import main
from jabeja.core.errors import JabejaError


@pytest.fixture
def evaluate(capsys):
    def run(*argv):
        assert main(list(map(str, argv))) == 0
        return {" ".join(line.split()) for line in capsys.readouterr().out.splitlines()}

    return run


def test_the_metis_partition_of_add20(evaluate, third_party):
    lines = evaluate(third_party("graphs/add20.graph"), third_party("formats/add20.graph.part.4"))
    assert {"parts 4", "edge cut 1276", "largest part 609", "balance 1.0167"} <= lines


def test_weights_and_the_number_of_parts(evaluate, tmp_path):
    graph, partition = tmp_path / "path.graph", tmp_path / "path.part"
    graph.write_text("3 2 11\n5 2 0.1\n1 1 0.1 3 7\n1 2 7\n")
    partition.write_text("0\n1\n1\n")
    expected = {"edge cut 0.1", "largest part 2", "heaviest part 5", "balance 1.2500"}
    assert expected <= evaluate(graph, partition)
    lines = evaluate(graph, partition, "--weights", "false", "--format", "metis", "-k", 3)
    assert {"edge cut 1", "parts 3 (1 empty)", "part sizes 1 2 0", "balance 2.0000"} <= lines
    with pytest.raises(JabejaError, match="from 2 to 3"):
        evaluate(graph, partition, "-k", 1)
