import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from jabeja.core.markup import Strong, code, markdown, markdown_table
from jabeja.report.render.latex import latex, latex_table

PARSER = MarkdownIt("commonmark").enable(["table", "strikethrough"])
PIECES = [*"\\`*_[]()<>|&~$#!:.-+=1aé ", "&amp;", "<b>", "http://a.b", "1. "]
NAMES = st.lists(st.sampled_from(PIECES), max_size=8).map("".join).map(str.strip).filter(bool)


def inlines(text):
    found = [token.children for token in PARSER.parse(text) if token.type == "inline"]
    return [[(child.type, child.content) for child in children] for children in found]


@given(NAMES)
def test_a_name_stays_text_in_markdown(name):
    assert inlines(markdown(name)) == [[("text", name)]]
    assert inlines(f"a {code(name)}") == [[("text", "a "), ("code_inline", name)]]
    cells = inlines(markdown_table(["x", "y"], [[name, "end"]]))
    assert cells[2:] == [[("text", name)], [("text", "end")]]


@pytest.mark.parametrize("escape", [markdown, code, latex])
def test_a_name_stays_on_its_line(escape):
    assert escape("a\nb\r\x1b\u2028\udc80").isprintable()


def test_a_name_stays_text_in_latex():
    escaped = latex(r"\input{x} 50% a_b & $c^2$ #1 ~[*]")
    assert escaped == (
        r"\textbackslash{}input\{x\} 50\% a\_b \& \$c\textasciicircum{}2\$ \#1 "
        r"\textasciitilde{}{[}{*}{]}"
    )


def test_a_latex_table():
    text = latex_table(["graph", "cut"], [["a&b", Strong("± 1,200")]])
    assert text.startswith(r"\begin{tabular}{lr}")
    assert r"a\&b & \textbf{$\pm$ 1,200} \\" in text
    assert len(re.findall(r"(?<!\\)&", text)) == 2
