"""Nested GraphML and GEXF are one flat graph, and weights that change over time are named."""

import pytest

from jabeja.core.errors import JabejaError
from tests.graphs.helpers import edges_of, load, size_of


def gexf(content, attributes=""):
    return f'<gexf xmlns="http://gexf.net/1.3"><graph>{attributes}{content}</graph></gexf>'


def edge(source, target, more=""):
    return f'<edge id="0" source="{source}" target="{target}" {more}/>'


def test_gexf_has_the_edges_of_every_level_and_list(saved):
    barn = f'<node id="barn"><nodes><node id="loft"/></nodes><edges>{edge("loft", "barn")}</edges>'
    farm = f'<node id="farm"><nodes>{barn}</node></nodes><nodes><node id="well"/></nodes>'
    inner, outer = edge("barn", "well", 'weight="3"'), edge("barn", "well") + edge("well", "town")
    nodes = f'<nodes>{farm}<edges>{inner}</edges></node><node id="town"/></nodes>'
    text = gexf(f"{nodes}<edges>{outer}</edges><edges>{edge('farm', 'town')}</edges>")
    graph, _ = load(saved(text), duplicates="sum")
    assert graph.labels.tolist() == ["loft", "barn", "well", "farm", "town"]
    expected = {("loft", "barn"): 1, ("barn", "well"): 4, ("well", "town"): 1, ("farm", "town"): 1}
    assert edges_of(graph) == expected


@pytest.mark.parametrize("kind", ["", 'yfiles.foldertype="group"', 'yfiles.foldertype="folder"'])
def test_graphml_has_the_nodes_and_edges_of_every_level(saved, kind):
    bay = f'<node id="bay" {kind}><graph><node id="pier"/></graph></node>'
    weighted = '<edge source="pier" target="hill"><data key="weight">5</data></edge>'
    isle = f'<node id="isle" {kind}><graph>{bay}<node id="hill"/>{weighted}</graph></node>'
    text = f'<graphml><graph>{isle}<node id="port"/>{edge("bay", "port")}</graph></graphml>'
    graph, warning = load(saved(text))
    assert graph.labels.tolist() == ["isle", "bay", "pier", "hill", "port"]
    assert (edges_of(graph), warning) == ({("pier", "hill"): 5, ("bay", "port"): 1}, "")


def test_flat_gexf_keeps_parallel_edges_that_share_an_id(saved):
    text = gexf(f'<nodes><node id="a"/><node id="b"/></nodes><edges>{edge("a", "b") * 2}</edges>')
    assert size_of(load(saved(text), duplicates="sum")[0]) == (2, 1, 2)


def test_nesting_may_be_deeper_than_pythons_stack(saved):
    levels = range(1500)
    opened = "".join(f'<node id="{at}"><graph>' for at in levels)
    nested = opened + edge(0, 1) + "</graph></node>" * len(levels)
    assert size_of(load(saved(f"<graphml><graph>{nested}</graph></graphml>"))[0]) == (1500, 1, 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<graph><node id="a" yfiles.foldertype="group"/></graph><graph/>', "holds 2 graphs"),
        ('<graph><node id="a"><graph><hyperedge/></graph></node></graph>', "hyperedges"),
        ("", "no <graph> element"),
    ],
)
def test_what_is_not_one_graph_is_refused(saved, content, message):
    with pytest.raises(JabejaError, match=message):
        load(saved(f"<graphml>{content}</graphml>"))


def dynamic(kind, id, title, values, time="start"):
    """A path whose first node or edge has these values, one after another."""
    attribute = f'<attribute id="{id}" title="{title}" type="float"/>'
    timed = (f'<attvalue for="{id}" value="{x}" {time}="{at}"/>' for at, x in enumerate(values))
    inside = {"node": "", "edge": "", kind: f"<attvalues>{''.join(timed)}</attvalues>"}
    nodes = f'<nodes><node id="a">{inside["node"]}</node><node id="b"/><node id="c"/></nodes>'
    first = f'<edge source="a" target="b" start="1">{inside["edge"]}</edge>'
    declared = f'<attributes class="{kind}" mode="dynamic">{attribute}</attributes>'
    return gexf(f"{nodes}<edges>{first}{edge('b', 'c')}</edges>", declared)


@pytest.mark.parametrize("time", ["start", "timestamp"])
@pytest.mark.parametrize(
    ("kind", "id", "title"),
    [("edge", "7", "weight"), ("edge", "weight", "Weight"), ("edge", "7", "cost"),
     ("node", "7", "weight")],
)  # fmt: skip
def test_weights_that_change_over_time_are_named(saved, kind, id, title, time):
    path = saved(dynamic(kind, id, title, [1, 4], time))
    with pytest.raises(JabejaError, match=f"{kind} weights .* change over time.*weights=false"):
        load(path)
    assert size_of(load(path, weights=False)[0]) == (3, 2, 2)


def test_a_dynamic_graph_is_read_if_its_weights_stay_the_same(saved):
    assert size_of(load(saved(dynamic("edge", "7", "weight", [4, 4])))[0]) == (3, 2, 5)
    assert size_of(load(saved(dynamic("edge", "7", "traffic", [1, 4])))[0]) == (3, 2, 2)
