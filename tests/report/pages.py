"""Reading a report's page, and compiling its LaTeX tables."""

import re
import shutil
import subprocess

from markdown_it import MarkdownIt

from jabeja.core.markup import Strong


def tables_on(text):
    """Each table of a Markdown page, as rows of cells with the header first."""
    tables, inside = [], False
    for token in MarkdownIt("commonmark").enable("table").parse(text):
        inside = {"table_open": True, "table_close": False}.get(token.type, inside)
        if token.type == "table_open":
            tables.append([])
        elif token.type == "tr_open":
            tables[-1].append([])
        elif inside and token.type == "inline":
            kind = Strong if token.content.startswith("**") else str
            tables[-1][-1].append(kind("".join(child.content for child in token.children)))
    return tables


def words_beside_tables(text):
    return len(re.sub(r"^\|.*", "", text, flags=re.MULTILINE).split())


def overflows(tables, folder, missing):
    """Compile tables in an `article`, each in a float if it can be, and list what does not fit."""
    if not shutil.which("pdflatex"):
        missing("pdflatex is not installed")
    bodies = [
        table if "longtable" in table else rf"\begin{{table}}\caption{{A}}{table}\end{{table}}"
        for table in tables
    ]
    head = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    document = "\n\\clearpage\n".join([head, *bodies, r"\end{document}"])
    (folder / "all.tex").write_text(document, "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "all.tex"]
    for _ in range(2 if "longtable}{" in "".join(tables) else 1):  # Its widths settle in two.
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-2000:]
    return re.findall(r"Overfull.*|Float too large.*", done.stdout)
