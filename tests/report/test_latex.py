"""LaTeX tables fit the page of an `article`, as TeX itself finds."""

import random
import string

from jabeja.core.markup import Strong
from jabeja.report.render.latex import latex_table
from tests.report.pages import overflows, tables_on
from tests.support import ROOT

HEADER = ["graph", "T", "mean cut", "95% interval", "swaps", "migrations", "rounds to converge"]
ROW = ["twitter", "2", Strong("41,181"), "± 47", "1,580,431", "2,034", "281"]


def random_table(generator):
    def cell(alphabet, longest):
        text = "".join(generator.choices(alphabet, k=generator.randint(1, longest))).strip()
        return generator.choice([str, Strong])(text)

    alphabets = ["0123456789,. ±", "WM@m%", string.ascii_lowercase + " _=", string.printable[:95]]
    kinds = [
        (generator.choice(alphabets), generator.choice([4, 12, 40]))
        for _ in range(generator.randint(1, 14))
    ]
    rows = [[cell(*kind) for kind in kinds] for _ in range(generator.choice([2, 3, 50]))]
    return latex_table(rows[0], rows[1:], generator.randint(0, 5))


def test_a_usual_table_stays_whole_and_a_wider_one_repeats_its_labels():
    assert latex_table(HEADER, [ROW], 2).count(r"\toprule") == 1
    wide = latex_table([*HEADER, *HEADER[2:]], [[*ROW, *ROW[2:]]], 2)
    assert wide.count(r"\toprule") == wide.count("twitter & 2 &") == wide.count("1,580,431") == 2
    assert wide.count(r"\begin{tabular*}{329pt}") == 2
    assert latex_table(HEADER, [ROW] * 60).startswith(r"\begin{longtable}")


def test_the_check_sees_a_table_that_is_too_wide(tmp_path, missing):
    assert overflows([rf"\begin{{tabular}}{{l}}{'wide ' * 20}\end{{tabular}}"], tmp_path, missing)


def test_any_table_fits(tmp_path, missing):
    generator = random.Random(0)
    assert not overflows([random_table(generator) for _ in range(40)], tmp_path, missing)


def test_the_tables_of_the_committed_reports_fit(tmp_path, missing):
    pages = [ROOT / "reports" / "README.md", ROOT / "reports" / "comparison" / "README.md"]
    tables = [table for page in pages for table in tables_on(page.read_text("utf-8"))]
    assert len(tables) > 20
    assert not overflows([latex_table(each[0], each[1:]) for each in tables], tmp_path, missing)
