import bz2
import gzip
import io
import lzma
import subprocess
import sys
import tarfile
import zipfile

import pytest

from jabeja.core.errors import JabejaError
from jabeja.graphs import limits, load_graph
from jabeja.graphs.text import read_text
from tests.graphs.helpers import edges_of

SAMPLES = [
    "% é\n4 3\n2\n1 3\n2 4\n3\n",
    "%%MatrixMarket matrix coordinate pattern symmetric\n% é\n4 4 3\n2 1\n3 2\n4 3\n",
    "# é\n1 2\n2 3\n3 4\n",
]


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(content):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w:gz") as archive:
        entry = tarfile.TarInfo("./folder/graph")
        entry.size = len(content)
        archive.addfile(entry, io.BytesIO(content))
    return packed.getvalue()


SAVERS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zip": lambda text: zipped({"g": text, "README.html": "", "__MACOSX/._g": ""}),
    "tar.gz": lambda text: tarred(text.encode()),
}


@pytest.mark.parametrize("saver", SAVERS)
def test_every_way_of_saving_gives_the_same(saved, saver):
    for sample in SAMPLES:
        path = saved(SAVERS[saver](sample))
        assert read_text(path) == sample
        assert edges_of(load_graph(path)) == {(1, 2): 1, (2, 3): 1, (3, 4): 1}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: the file is empty"),
        (" \n\n", "line 1: the file is empty"),
        ("\n<!DOCTYPE html>\n<html>", "line 1: this is an HTML page"),
        ("404: Not Found", "line 1: this is a web server's error"),
        ("version https://git-lfs.github.com/spec/v1\nsize 1\n", "line 1: this is a Git LFS"),
        (b"1 2\n\x00\x01", "line 2: binary data"),
        ("1 2\n".encode("utf-16")[:-1], "not valid utf-16"),
        (gzip.compress(b"1 2\n" * 99, mtime=0)[:-9], "truncated or damaged"),
        (zipped({"a": "1 2"})[:-9], "truncated or damaged"),
        (zipped({"a": "1 2", "b": "1 2"}), "holds 2 files"),
        (zipped({"[Content_Types].xml": ""}), "save it as CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_what_is_no_data_is_named(saved, content, message):
    with pytest.raises(JabejaError, match=f"input.txt.*{message}"):
        read_text(saved(content))


def test_a_file_above_the_limit_is_refused(saved, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 100)
    for content in (b"1 2\n" * 26, gzip.compress(b"1 2\n" * 26)):
        with pytest.raises(JabejaError, match="larger than the limit"):
            read_text(saved(content))


CAPPED = """
import resource, sys
from jabeja.core.errors import JabejaError
from jabeja.graphs import load_graph

used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**27, used + 2**27))
for path in sys.argv[1:]:
    try:
        load_graph(path)
    except JabejaError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory through /proc and setrlimit")
def test_giants_are_refused_under_a_memory_cap(saved):
    banner = "%%MatrixMarket matrix coordinate pattern general\n"
    giants = [
        (gzip.compress(b"1 2\n" * 2**20) * 2000, "inflates beyond"),
        (gzip.compress(bz2.compress(b"\n" * 2**22) * 10_000), "inflates beyond"),
        (f"{10**12} {10**12}\n2\n1\n", "above the limit"),
        (f"{10**7 * 4} 1\n2\n1\n", "truncated"),
        (f"{banner}{10**12} {10**12} 1\n1 2\n", "above the limit"),
        (f"{banner}9 9 {10**8}\n1 2\n", "truncated"),
        (f"{banner}{10**7 * 4} {10**7 * 4} 1\n1 2\n", "not enough memory"),
    ]
    paths = [saved(content, f"giant{at}") for at, (content, _) in enumerate(giants)]
    done = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True)
    assert done.stderr == ""
    for line, (_, cause) in zip(done.stdout.splitlines(), giants, strict=True):
        assert cause in line
