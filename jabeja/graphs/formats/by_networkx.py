"""The formats that NetworkX parses: GraphML, GEXF, GML and its own multiline adjacency lists."""

import io
import re
from dataclasses import replace
from xml.etree import ElementTree

from jabeja.graphs.formats import plain_xml
from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.networks import from_network, named_by, of_networkx
from jabeja.graphs.tables.ids import ENCODING_REMEDY

# The signatures of three of the formats.
GRAPHML, GEXF = rb"<(\w+:)?graphml[\s>]", rb"<gexf[\s>]"
MULTILINE = rb"\A(?:#.*\n|\n)*(?:[^\n{]+[ \t,;|]0\n)*[^\n{]+([ \t,;|])\d+\n[^\n{]+\1\{"
_XML_ASIDE = re.compile(rb"<!--.*?(?:-->|\Z)|<!\[CDATA\[(.*?)(?:\]\]>|\Z)", re.DOTALL)
_DEFAULT_NAMESPACE = re.compile(rb"""\sxmlns=["'][^"']*["']""")
_GML_START = r"(?:^|(?<=\"))[ \t]*graph\s*\[(?=\s*(?:#.*\n\s*)*[a-z_\]])"
_GML_KEYWORD = re.compile(
    r'("[^"]*")|\b(graph|node|edge|id|label|source|target|directed|multigraph)\b', re.IGNORECASE
)
# NetworkX would read 1e-05 as the integer 1, followed by the attribute e with the value -5.
_GML_EXPONENT = re.compile(r'("[^"]*")|(?<![\w.])(\d+)(?=[eE][-+]?\d)')


def read_graphml(source: Source) -> Graph:
    networkx = source.library("networkx", "networkx")
    with source.parsing():
        content = _for_networkx(source, b"graphml", plain_xml.GRAPHML_NAMESPACE, b"directed")
        root = ElementTree.fromstring(content)
        plain_xml.flatten_graphml(_only_graph(source, root))
        if plain_xml.declare_keys(root) or not plain_xml.is_plain_graphml(content):
            content = ElementTree.tostring(root)  # Writing is slow, so plain files skip it.
        del root  # NetworkX builds a tree of its own.
        network = of_networkx(networkx.read_graphml(io.BytesIO(content)))
    return from_network(named_by(network, "name"), source, synonyms=True)


def read_gexf(source: Source) -> Graph:
    networkx = source.library("networkx", "networkx")
    with source.parsing():
        content = _for_networkx(source, b"gexf", plain_xml.GEXF_NAMESPACE, b"type")
        if plain_xml.is_plain_gexf(content):  # Rewriting it would double the time.
            network = of_networkx(networkx.read_gexf(io.BytesIO(content)))
        else:
            root = ElementTree.fromstring(content)
            graph = _only_graph(source, root)
            plain_xml.flatten_gexf(graph)
            plain_xml.drop_times(graph)
            network = replace(
                of_networkx(networkx.read_gexf(io.BytesIO(ElementTree.tostring(root)))),
                changing_on_nodes=plain_xml.changing_attributes(graph, "node"),
                changing_on_edges=plain_xml.changing_attributes(graph, "edge"),
            )
    return from_network(network, source, synonyms=True)


def _for_networkx(source: Source, root: bytes, namespace: str, direction: bytes) -> bytes:
    """Return the text of the `root` element, in the form that NetworkX insists on."""
    content = _with_namespace(_xml_document(source, root), root, namespace)
    return _without_edge_attribute(content, direction)  # NetworkX refuses a mix of directions.


def _with_namespace(content: bytes, root: bytes, namespace: str) -> bytes:
    """Give the root element this namespace, in place of another version's or of none."""
    opening = b"<" + root
    if not content.startswith(opening):  # A tag such as <g:graphml> names its own namespace.
        return content
    tag_end = content.find(b">")
    if tag_end < 0:  # The parser will say that the file is cut off.
        tag_end = len(content)
    attributes = _DEFAULT_NAMESPACE.sub(b"", content[len(opening) : tag_end], count=1)
    return b'%b xmlns="%b"%b%b' % (opening, namespace.encode(), attributes, content[tag_end:])


def _without_edge_attribute(content: bytes, name: bytes) -> bytes:
    """Remove a one-word attribute, such as `directed="true"`, from every `<edge>` tag."""
    start_of_tag, attribute = rb"<edge\s[^>]*?", rb"""\b%b=["']\w+["']""" % name
    return re.sub(b"(%b)%b" % (start_of_tag, attribute), rb"\1", content)


def _only_graph(source: Source, root: ElementTree.Element) -> ElementTree.Element:
    """Return the outermost graph. Those that are nested in it are parts of it."""
    graphs = root.findall("{*}graph")
    if not graphs:
        raise source.refusal("holds no <graph> element")
    if len(graphs) > 1:
        raise source.refusal(f"holds {len(graphs)} graphs: save the one that you mean on its own")
    return graphs[0]


def _xml_document(source: Source, root: bytes) -> bytes:
    """Return the root element as UTF-8, if it keeps to the size limits."""
    if b"<!ENTITY" in source.text.data:
        raise source.refusal("XML entities are not read, as they can inflate without limit")
    source.rewrite(data := _XML_ASIDE.sub(_without_tags, source.text.data))
    nodes, edges = (
        sum(1 for _ in re.finditer(rb"<(?:\w+:)?%b[\s/>]" % tag, data))
        for tag in (b"node", b"edge")
    )
    source.check_size(max(nodes, 1), edges)
    start = re.search(rb"<(?:\w+:)?%b\b" % root, data)
    return source.text.legible(source.text.decoded(start.start() if start else 0)).encode()


def _without_tags(aside: re.Match[bytes]) -> bytes:
    """Drop a comment, or escape a CDATA section, so that no text in it passes for a tag."""
    if aside[1] is None:
        return b"\n" * aside[0].count(b"\n")
    return aside[1].replace(b"&", b"&amp;").replace(b"<", b"&lt;").replace(b">", b"&gt;")


def is_gml(source: Source) -> bool:
    graphviz = rb"^[ \t]*+\w*graph\b.*\{"  # A DOT file may hold `graph [` too.
    return source.find(_GML_START.encode()) is not None and not source.find(graphviz)


def read_gml(source: Source) -> Graph:
    networkx = source.library("networkx", "networkx")
    content = source.text.decoded()
    start = re.search(_GML_START, content, re.IGNORECASE | re.MULTILINE)
    if start is None:
        raise source.refusal("a GML file has a line that starts with 'graph ['")
    body = source.text.legible(content[start.end() :], ENCODING_REMEDY)
    body = _GML_KEYWORD.sub(lambda found: found[1] or found[2].lower(), body)
    body = _GML_EXPONENT.sub(lambda found: found[1] or f"{found[2]}.0", body)
    above = "\n" * content.count("\n", 0, start.end())
    with source.parsing():  # Many files repeat an edge and do not say that they are multigraphs.
        parsed = networkx.parse_gml(f"{above}graph [ multigraph 1 {body}", label=None)
        network = named_by(of_networkx(parsed), "label", "name")
    return from_network(network, source, synonyms=True)


def read_multiline(source: Source) -> Graph:
    """Read a node and its degree on one line, and then a line for each neighbour."""
    networkx = source.library("networkx", "networkx")
    start = source.find(MULTILINE)
    delimiter = start[1].decode() if start else " "
    content = source.text.legible(source.text.decoded())
    # NetworkX would split the attributes at the delimiter too.
    lines = (line.replace(delimiter, "\0", 1) for line in content.split("\n") if line.strip())
    with source.parsing():
        parsed = networkx.parse_multiline_adjlist(
            lines, delimiter="\0", create_using=networkx.MultiGraph
        )
    return from_network(of_networkx(parsed), source, synonyms=True)
