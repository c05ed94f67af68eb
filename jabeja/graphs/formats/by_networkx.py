"""The formats that NetworkX parses: GraphML, GEXF, GML and its own multiline adjacency lists."""

import copy
import io
import re
from xml.etree import ElementTree

from jabeja.graphs.formats.source import Source
from jabeja.graphs.graph import Graph
from jabeja.graphs.networks import NetworkData, from_network, named_by, of_networkx
from jabeja.graphs.tables.ids import ENCODING_REMEDY

# The signatures of three of the formats.
GRAPHML, GEXF = rb"<(\w+:)?graphml[\s>]", rb"<gexf[\s>]"
MULTILINE = rb"\A(?:#.*\n|\n)*(?:[^\n{]+[ \t,;|]0\n)*[^\n{]+([ \t,;|])\d+\n[^\n{]+\1\{"
_XML_ASIDE = re.compile(rb"<!--.*?(?:-->|\Z)|<!\[CDATA\[(.*?)(?:\]\]>|\Z)", re.DOTALL)
_GML_START = r"(?:^|(?<=\"))[ \t]*graph\s*\[(?=\s*(?:#.*\n\s*)*[a-z_\]])"
_GML_KEYWORD = re.compile(
    r'("[^"]*")|\b(graph|node|edge|id|label|source|target|directed|multigraph)\b', re.IGNORECASE
)
# NetworkX would read 1e-05 as the integer 1, followed by the attribute e with the value -5.
_GML_EXPONENT = re.compile(r'("[^"]*")|(?<![\w.])(\d+)(?=[eE][-+]?\d)')


def read_graphml(source: Source) -> Graph:
    network = _parse_xml(source, b"graphml", b"http://graphml.graphdrawing.org/xmlns", b"directed")
    return from_network(named_by(network, "name"), source, synonyms=True)


def read_gexf(source: Source) -> Graph:
    # Nodes and edges are the same in all versions, of which NetworkX knows only some.
    network = _parse_xml(source, b"gexf", b"http://www.gexf.net/1.2draft", b"type")
    return from_network(network, source, synonyms=True)


def _parse_xml(source: Source, root: bytes, namespace: bytes, direction: bytes) -> NetworkData:
    """Parse the `root` element. `direction` is the attribute that makes an edge directed."""
    read = getattr(source.library("networkx", "networkx"), f"read_{root.decode()}")
    content = _xml_document(source, root)
    # NetworkX insists on the namespace, and on edges that are all directed or all undirected.
    root_tag = rb"""\A<%b([^>]*?)(\sxmlns=["'][^"']*["']|(?=>))""" % root
    content = re.sub(root_tag, rb'<%b xmlns="%b"\1' % (root, namespace), content)
    content = re.sub(rb"""(<edge\s[^>]*?)\b%b=["']\w+["']""" % direction, rb"\1", content)
    with source.parsing():
        content = _with_plain_keys(content, namespace) if root == b"graphml" else content
        return of_networkx(read(io.BytesIO(content)))


def _with_plain_keys(content: bytes, namespace: bytes) -> bytes:
    """Declare GraphML's keys as NetworkX needs them: each with a name, for nodes or for edges."""
    root, prefix = ElementTree.fromstring(content), f"{{{namespace.decode()}}}"
    keys = {key.get("id"): key for key in root.findall(f"{prefix}key")}
    as_given = [dict(key.attrib) for key in keys.values()]
    for used in {data.get("key", "") for data in root.iter(f"{prefix}data")} - keys.keys():
        keys[used] = ElementTree.SubElement(root, f"{prefix}key", id=used)
    of_nodes = {data.get("key") for data in root.iterfind(f".//{prefix}node/{prefix}data")}
    for id, key in keys.items():
        if "yfiles.type" not in key.attrib:
            key.attrib.setdefault("attr.name", str(id))
        if key.get("for", "all") == "all":
            key.set("for", "edge")
            if id in of_nodes:  # A default alone would only weigh all nodes alike.
                root.append(twin := copy.deepcopy(key))
                twin.attrib.update({"id": f"{id} of nodes", "for": "node"})
    is_plain = as_given == [key.attrib for key in keys.values()]
    return content if is_plain else ElementTree.tostring(root)


def _xml_document(source: Source, root: bytes) -> bytes:
    """Return the root element as UTF-8, if it keeps to the size limits and holds one flat graph."""
    if b"<!ENTITY" in source.text.data:
        raise source.refusal("XML entities are not read, as they can inflate without limit")
    source.rewrite(data := _XML_ASIDE.sub(_without_tags, source.text.data))
    nodes, edges, graphs = (
        sum(1 for _ in re.finditer(rb"<(?:\w+:)?%b[\s/>]" % tag, data))
        for tag in (b"node", b"edge", b"graph")
    )
    source.check_size(max(nodes, 1), edges)
    if graphs > 1 and not re.search(rb"yfiles\.foldertype", data):  # NetworkX opens yEd's groups.
        raise source.refusal(f"holds {graphs} graphs: save the one that you mean on its own")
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
