"""Edges followed by their attributes, as NetworkX writes them: `1 2 {'weight': 3}`."""

import re

from jabeja.graphs.formats.source import Source
from jabeja.graphs.networks import weight_attribute

_ATTRIBUTES = rb"""^([^{\n]*)([ \t,;|])"?(\{(?:['"].*)?\})"?[ \t]*$"""
_PAIR = re.compile(r"""['"]([^'",{]+)['"]+:\s*(?:np\.\w+\()?('[^']*'|[^,})]+)""")
_ONLY_WEIGHT = b"{'weight': "


def recognises(source: Source) -> bool:
    return b"{" in source.prefix and source.find(_ATTRIBUTES) is not None


def read(source: Source) -> None:
    """Replace the attributes by a column of weights, or by nothing."""
    data = source.text.data
    counts = {data.count(each) for each in (b"{", b"}", b":", _ONLY_WEIGHT)}
    only_weights = len(counts) == 1 and b"(" not in data and b'"' not in data
    if only_weights and not source.columns:  # A fast path for the usual case.
        source.weights_from = "" if source.weights is False else "from 'weight'"
        source.rewrite(data.replace(_ONLY_WEIGHT, b"").replace(b"}", b""))
    else:
        pattern = re.compile(_ATTRIBUTES, re.MULTILINE)
        parsed = {each: _parse(each) for each in {found[3] for found in pattern.finditer(data)}}
        key = weight_attribute(list(parsed.values()), source, synonyms=True)

        def weight(found: re.Match[bytes]) -> bytes:
            ends, separator, attributes = found.groups()
            value = b"" if key is None else separator + parsed[attributes].get(key, "1").encode()
            return bytes(ends + value)

        source.rewrite(pattern.sub(weight, data))
    if not source.table.has_header(source.table.sample[:1]):
        source.columns = (1, 2, 3) if source.weights_from else (1, 2)


def _parse(attributes: bytes) -> dict[str, str]:
    """Parse a printed dictionary, leaving its values as text."""
    pairs = _PAIR.findall(attributes.decode(errors="replace"))
    return {key: value.strip("'\" ") for key, value in pairs}
