"""Every row of a file is accounted for: it is read, or asked about, or counted in the warning."""

import re
from contextlib import suppress
from itertools import combinations

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from jabeja.core.errors import JabejaError
from jabeja.graphs.text import listed_lines
from tests.graphs.helpers import edges_of, load, size_of

NAMES = ["ann", "bo", "cy", "di", "ed", "flo", "gus", "hal", "ivy", "jo", "kim", "lee"]
SPELLINGS = {
    "from 0": str,
    "from 1": lambda node: str(node + 1),
    "numbered names": lambda node: f"u{node}",
    "names": NAMES.__getitem__,
    "hashtags": lambda node: f"#{NAMES[node]}",
    "some hashtags": lambda node: "#" * (node % 2) + NAMES[node],
}
FURTHER_CELLS = [
    st.just([]),
    st.integers(1, 9).map(lambda weight: [str(weight)]),
    st.sampled_from([["0.5"], ["2"]]),
    st.sampled_from([["mail"], [""]]),
    st.sampled_from([[], ["mail"], ["mail", "urgent"], ["mail", "urgent", "copy"]]),
]
TITLES = ["Road survey", "Survey 2024", "Survey May 2024", "My network", "Who knows whom"]
PAIRS = st.lists(st.integers(0, len(NAMES) - 1), min_size=2, max_size=2, unique=True)


@st.composite
def edge_lists(draw):
    """The text of an edge list in an ordinary form, its edges, and the options to read it with."""
    pairs = draw(st.lists(PAIRS, min_size=1, max_size=10, unique_by=frozenset))
    spell = SPELLINGS[draw(st.sampled_from(sorted(SPELLINGS)))]
    ends = [[spell(node) for node in pair] for pair in pairs]
    if ends[0][0].isdigit() and draw(st.booleans()):  # A first edge that happens to fit as counts.
        nodes = max(map(max, pairs)) + 1
        ends.insert(0, list(map(str, draw(st.permutations([nodes, len(pairs)])))))
    further = draw(st.sampled_from(FURTHER_CELLS))
    rows = [pair + draw(further) for pair in ends]
    if draw(st.booleans()):  # The first edge has no weight or remark.
        rows[0] = ends[0]
    header = ["source", "target", "note", "more", "last"][: max(map(len, rows))]
    title = [draw(st.sampled_from(TITLES))]
    tops = [[], [], [header], [["# Saved by hand"]], [["Sheet1"], header], [title]]
    top = draw(st.sampled_from(tops))
    separator = draw(st.sampled_from(" \t,;"))
    text = "".join(separator.join(cells) + "\n" for cells in top + rows)
    edges = {frozenset(pair) for pair in ends if pair[0] != pair[1]}
    return text, edges, draw(st.sampled_from([{}, {"columns": [1, 2]}]))


def pairs_of(graph):
    return {frozenset(map(str, edge)) for edge in edges_of(graph)}


@pytest.mark.parametrize("examples", [100, pytest.param(2000, marks=pytest.mark.slow)])
def test_an_edge_list_gives_every_edge_or_an_error(saved, examples):
    @given(edge_lists())
    @example(("1 0\n", {frozenset("01")}, {}))  # It is also the METIS header of a lone node.
    @example(("3 1\n1 2 5\n", {frozenset("13"), frozenset("12")}, {}))
    @settings(max_examples=examples, deadline=None)
    def check(case):
        text, edges, options = case
        with suppress(JabejaError):
            assert pairs_of(load(saved(text), **options)[0]) == edges

    check()


@pytest.mark.parametrize(
    ("text", "options", "size"),
    [
        ("u1 u2 mail\nu1 u3 mail x\nu2 u3 mail x y\nu3 u4 mail x y\n", {"columns": [1, 2]}, (4, 4)),
        ("ann bo\nbo cy x y\ncy di x y\n", {"columns": [1, 2]}, (4, 3)),
        ("source,target\n#rain,#cloud\n#sun,#cloud\nweather,#sun\n#snow,#rain\n", {}, (5, 4)),
        ("source,target\n#rain,ann\n#sun,ann\n", {}, (3, 2)),
        ("from;to;weight\n%a;b;2\nb;c;1\n", {}, (3, 2)),
        ("source,target\n#rain,#sun\n#start,#end\n", {}, (4, 2)),
        ('#Links, "old" ones\na,b\nb,c\n', {"format": "edges"}, (3, 2)),
        ("source,target\n#1,#2\n#2,#3\n", {}, (3, 2)),
        ("# Tags seen together\n#rain #cloud\n#sun #cloud\n", {}, (3, 2)),
        ("#source,target\n#rain,#cloud\n#sun,#cloud\n", {}, (3, 2)),
        ("#rain -> #cloud\n#sun -> #cloud\n", {}, (3, 2)),
        ("#rain #cloud {'weight': 2}\n#sun #cloud {}\n", {}, (3, 2)),
        (",#a,#b,#c\n#a,0,1,0\n#b,1,0,1\n#c,0,1,0\n", {}, (3, 2)),
        ("#a #b #c\n#b #c\n#c\n", {"format": "adjlist"}, (3, 3)),
        ("#-c\n# GMT today\n# \n5 4\n0 1 2\n1 3\n2 4\n3\n4\n", {}, (6, 5)),
    ],
)
def test_a_row_that_looks_like_the_data_is_data(saved, text, options, size):
    assert size_of(load(saved(text), **options)[0])[:2] == size


@pytest.mark.parametrize(
    ("text", "options", "edge_counts"),
    [
        ("4 5\n3 4\n1 2\n2 3\n0 1\n", {}, {"edges": 5, "gset": 4}),
        ("4 5\n3 4 red\n1 2 red\n2 3 blue\n0 1 red\n", {}, {"edges": 5, "gset": 4}),
        ("4,5,\n3,4,2\n1,2,2\n2,3,7\n0,1,3\n", {}, {"edges": 5, "gset": 4}),
        ("4 5\n3 4 2\n1 2 2\n2 3 7\n0 1 3\n", {}, {"edges": 5, "gset": 4}),
        ("5 4 1\n3 4\n1 2\n2 3\n1 3\n", {}, {"edges": 5, "gset": 4}),
        ("a b\n#c d mail\nb e\n", {"columns": [1, 2]}, {"rows": 3, "edges": 2}),
        ("a b 2\n#c d\nb e 3\n", {"columns": [1, 2, 3]}, {"rows": 3, "edges": 2}),
        ("ann bo\ncy di mail\ndi ed mail\n", {"columns": [1, 2]}, {"rows": 3, "edges": 2}),
        ("x,y\n#z,x\n", {}, {"rows": 2, "edges": 1}),
        ("source,target\nann,bo\n#ann,cy\nbo,cy\n", {}, {"rows": 3, "edges": 2}),
        ("source,target\na,b\n#Checked by Ann, 3 May\nb,c\n", {}, {"rows": 3, "edges": 2}),
        ("a -> b\n#c -> a\nb -> d\n", {}, {"rows": 3, "edges": 2}),
        ("start,end\nstart,a\na,end\n", {}, {"rows": 3, "edges": 2}),
        ("a,head\nhead,tail\na,b\nb,c\n", {}, {"rows": 4, "edges": 2}),
    ],
)
def test_a_row_with_two_readings_is_asked_about(saved, text, options, edge_counts):
    with pytest.raises(JabejaError, match="could be an edge or") as caught:
        load(path := saved(text), **options)
    formats = re.findall(r"graph_format=(\w+)", str(caught.value))
    assert {x: load(path, format=x, **options)[0].edges for x in formats} == edge_counts


@pytest.mark.parametrize(
    ("top", "rows"),
    [
        ("who,whom,note\n", "ann,bo,\nann,cy,\n"),
        ("who\twhom\tnote\n", "ann\tbo\t\nann\tcy\t\n"),
        ("ann contacts\n", "ann bo 2\nann cy 3\n"),
        ("Road survey\nu1 u2\n", "u2 u1 mail\nu2 u3 mail\n"),
    ],
)
def test_a_header_or_title_of_another_width_is_asked_about(saved, top, rows):
    expected = load(saved(rows), format="edges")[0].checksum
    with pytest.raises(JabejaError, match=r"could be an edge or .*graph_format=edges to skip"):
        load(path := saved(top + rows))
    assert load(path, format="edges")[0].checksum == expected
    assert frozenset(re.split(r"\W", top.splitlines()[-1])[:2]) in pairs_of(
        load(path, format="rows", columns=[1, 2])[0]
    )


@pytest.mark.parametrize("key", ["rows", "edges"])
def test_the_answer_about_a_comment_does_not_make_a_header_an_edge_in_silence(saved, key):
    path = saved("hashtag,user\n#rain,ann\n#sun,bo\n#rain,bo\nann,bo\n")
    assert "graph_columns=[hashtag,user] makes it a header" in load(path, format=key)[1]


@pytest.mark.parametrize(
    "text", ["#rain,101\n101,102\n102,103\n", "#rain 1\n1 2\n2 3\n", "network router\na b\nb c\n"]
)
def test_a_first_line_that_could_be_an_edge_is_counted_and_rows_reads_it(saved, text):
    graph, warning = load(path := saved(text))
    assert graph.edges == 2
    assert "1 line was skipped" in warning
    assert load(path, format="rows")[0].edges == 3


def test_the_first_list_of_neighbours_is_not_dropped_for_counts(saved):
    path = saved("5 4\n0 1 2\n1 3\n2 4\n3\n4\n", "tree.adjlist")
    with pytest.raises(JabejaError, match="a node's list or the graph's size"):
        load(path)
    graph, warning = load(path, format="adjlist")
    assert graph.edges == 4
    assert "skipped: the graph's size on line 1" in warning


def test_a_node_that_only_the_counts_give_is_kept(saved):
    graph, _ = load(saved("5 4\n1 2 1\n1 3 1\n1 4 1\n2 3 1\n"), format="gset")
    assert (graph.offsets[1:] - graph.offsets[:-1]).tolist() == [3, 2, 2, 1, 0]


def test_a_first_edge_that_joins_no_other_is_read_in_a_long_table_of_such_edges(saved):
    graph, warning = load(
        saved("".join(f"{x}a,{x}b\n" for x in "abcdefghijklmno") + "oa,z\n"), columns=[1, 2]
    )
    assert graph.edges == 16
    assert "line 1 was read as an edge" in warning


@pytest.mark.parametrize("nodes", [4, 8, 25])
@pytest.mark.parametrize(
    ("first", "form"), [("{} {}", "{} {}"), ("{} {} 1", "{} {} 2"), ("{},{},", "{},{},2")]
)
def test_a_first_edge_beyond_all_other_ids_is_not_taken_for_counts(saved, nodes, first, form):
    pairs = list(combinations(range(1, nodes + 1), 2))
    rows = [first.format(nodes, len(pairs)), *(form.format(*pair) for pair in pairs)]
    path = saved("\n".join(rows) + "\n")
    with pytest.raises(JabejaError, match="could be an edge or the graph's size"):
        load(path)
    assert load(path, format="edges")[0].edges == len(pairs) + 1
    assert load(path, format="gset")[0].edges == len(pairs)


@pytest.mark.parametrize("separator", " ,")
def test_counts_above_many_weighted_rows_are_read_with_a_warning(saved, separator):
    rows = "".join(f"{p} {q} 2\n" for p, q in combinations(range(1, 7), 2))
    graph, warning = load(path := saved(f"6 15\n{rows}".replace(" ", separator)))
    assert size_of(graph) == (6, 15, 30)
    assert "1 line was skipped: the graph's size on line 1 (graph_format=edges" in warning
    assert size_of(load(path, format="edges")[0]) == (7, 16, 31)
    assert load(path, format="gset")[1] == ""


@pytest.mark.parametrize(
    "text",
    [
        "Road survey\na b\n",
        "Survey May 2024\na b 1\nb c 2\n",
        "Survey,2024\na,b\n",
        "Road survey\na b\nc d\nc e\n",
    ],
)
def test_a_title_of_a_short_table_is_not_read_as_an_edge(saved, text):
    with pytest.raises(JabejaError, match=r"line 1: .* could be an edge or .*graph_format=edges"):
        load(saved(text))


@pytest.mark.parametrize(
    "text", ["a b\n#c d mail\nb e\n", "a b 2\n#c d\nb e 3\n", "#c d\n#a b 2\nb #e 3\n"]
)
def test_a_marked_line_of_another_width_in_a_short_table_is_asked_about(saved, text):
    with pytest.raises(JabejaError, match=r"'#c d.*' could be an edge or a comment"):
        load(saved(text))
    assert load(saved(text), format="edges")[0].edges == 2


@pytest.mark.parametrize(
    "text",
    [
        "#FromNodeId ToNodeId\n1 2\n2 3\n",
        "#nodes #edges\n1 2\n2 3\n",
        "#source,target\na,b\nb,c\n",
        "#gene1 gene2 weight\na b 1\nb c 1\n",
        "# by hand\na b\nb c\n",
    ],
)
def test_comments_above_a_table_are_no_edges_and_need_no_word(saved, text):
    graph, warning = load(saved(text))
    assert (size_of(graph), warning) == ((3, 2, 2), "")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("1 2\n#2 9\n#3 9\n2 3\n# end\n", "3 lines were skipped: the comments on lines 2, 3 and 5"),
        ("#This is a comment\na b\nb c\n", "1 line was skipped: the comment on line 1"),
        *(
            (
                f"Roads\nSurvey of May 2024\n{table}",
                "2 lines were skipped: the title on lines 1 and 2",
            )
            for table in [
                "a b\nb c\n",
                "source,target\na,b\nb,c\n",
                "3 2\n2\n1 3\n2\n",
                "3\n2\n1 2 5\n2 3 5\n",
                "0 1 0\n1 0 1\n0 1 0\n",
                "1: 2\n2: 1, 3\n3: 2\n",
                "(1, 2)\n(2, 3)\n",
                "% sym unweighted\n1 2\n2 3\n",
                "p edge 3 2\ne 1 2\ne 2 3\n",
                "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n",
            ]
        ),
    ],
)
def test_what_is_skipped_is_counted_with_its_lines(saved, text, note):
    graph, warning = load(saved(text))
    assert graph.edges == 2
    assert warning.count(note) == 1


def test_many_lines_are_listed_briefly():
    assert listed_lines([2, 4, 5, 6, 9, 10]) == "lines 2, 4 to 6, 9 and 10"
    assert listed_lines(range(1, 2000, 2)) == "lines 1, 3, 5, 7, 9, 11, 13, 15 and 992 more"
