"""A reader who follows a page: saves its files, types its commands, and checks what they print."""

import doctest
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tomllib
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from tests.docs.pages import blocks_of
from tests.support import ROOT, wait_until

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
DOWNLOADED = re.compile(r"3elt|add20|twitter|reproduction|report$|report comparison")
# What a command gets in place of a long one's values.
SMALL = {"rounds": 10, "repeats": 3, "search.trials": 9, "search.budget": 60, "search.held_out": 10}
# The targets that run the tests or the benchmarks, and that a test therefore cannot run.
OWN_TESTS = re.compile(r"lint|test|bench")


class Reader:
    def __init__(self, jabeja, missing, third_party, stack, is_small):
        self._jabeja, self._missing, self._third_party = jabeja, missing, third_party
        self._stack, self._is_small = stack, is_small
        self._variables, self._port = {}, _free_port()

    def follow(self, page):
        printed = command = ""
        for block in blocks_of(page):
            if block.file:
                Path(block.file).parent.mkdir(parents=True, exist_ok=True)
                Path(block.file).write_text(block.text, "utf-8")
            elif block.is_output:
                self.check_output(block.text, printed, command)
            elif block.language == "sh":
                for command in block.text.splitlines():
                    printed = self.type(command)
            elif block.language == "pycon":
                test = doctest.DocTestParser().get_doctest(block.text, self._variables, "", None, 0)
                assert not doctest.DocTestRunner().run(test, clear_globs=False).failed
                self._variables = test.globs
            # The recipe for Slurm has a test of its own, with a stand-in for sbatch.
            elif block.text.startswith("import") and "SLURMCluster" not in block.text:
                exec(block.text, self._variables)

    def check_output(self, shown, printed, command):
        """Times vary, and so do a search's numbers, whose model rounds by the processor."""
        varies = r"\d[\d.,e-]*" if "search=" in command else r"\d+\.\d\d?$|[\d.]+ s\b"

        def plain(text):
            masked = re.sub(varies, "N", text, flags=re.MULTILINE)
            return " ".join(re.sub(r"--+", "-", masked).split())

        for passage in shown.split("...\n"):
            assert plain(passage) in plain(printed), f"{command} printed:\n{printed}"

    def type(self, command):
        program, *words = shlex.split(command)
        return getattr(self, f"_{program}" if program != "jabeja" else "_command")(words)

    def _command(self, words):
        if words == ["dashboard"]:
            return self._dashboard()
        if DOWNLOADED.search(" ".join(words)):
            self._third_party("graphs/3elt.graph")
        words = [self._at_hand(word) for word in (_small(words) if self._is_small else words)]
        result = self._jabeja("", *words)
        if needed := re.search(r"algorithm=(\w+) needs", result.err):
            self._missing(f"{needed[1]} is not installed")
        assert result.status in ((0, 1) if words[0] == "check" else (0,)), (words, result.err)
        return result.err + result.out

    def _at_hand(self, word):
        """Replace the page's placeholders by servers on this machine."""
        if word.startswith("search.storage="):
            url = os.environ.get("JABEJA_TEST_POSTGRES") or self._missing("needs PostgreSQL")
            return f"search.storage={url}"
        return word.replace("HOST", "127.0.0.1").replace("8786", str(self._port))

    def _dashboard(self):
        log = self._start("jabeja", "dashboard", "port=0", "--no-browser")
        wait_until(lambda: re.search(r"http://127\.0\.0\.1:\d+", log.read_text()))
        address = re.search(r"http://127\.0\.0\.1:\d+", log.read_text())[0]
        with build_opener(ProxyHandler({})).open(f"{address}/api/studies", timeout=60) as reply:
            assert b"study_name" in reply.read()

    def _dask(self, words):
        local = ["--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
        local += ["--host", "127.0.0.1", "--no-nanny"] if words[0] == "worker" else []
        log = self._start("dask", *map(self._at_hand, words), *local)
        wait_until(lambda: re.search("Scheduler at|Registered to", log.read_text()))

    def _start(self, *words):
        log = Path(f"{words[0]}-{words[1]}.log")
        with log.open("w") as file:
            process = subprocess.Popen([sys.executable, "-um", *words], stdout=file, stderr=file)
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return log

    def _make(self, words):
        """Run the target's calls of jabeja. The environment that it would set up is this one."""
        if not shutil.which("make"):
            self._missing("make is not installed")
        planned = _run("make", "--dry-run", "--directory", ROOT, *words)
        calls = re.findall(r"/bin/jabeja (.*)", planned.replace("python sweep.py", "jabeja sweep"))
        assert calls or OWN_TESTS.match(words[0])
        for call in calls[:1]:
            self._command(shlex.split(call))

    def _pip(self, words):
        """The tests run in an install of this clone, so only the extra can be wrong."""
        extra = re.fullmatch(r"install \.(?:\[(\w+)\])?", " ".join(words))[1]
        assert extra in (None, *PROJECT["optional-dependencies"])

    def _python(self, words):
        if words[0] == "-m":  # A benchmark, which takes minutes.
            return _run(sys.executable, *words, "--help", cwd=ROOT)
        script = ROOT / words[0] if words[0] == "sweep.py" else words[0]
        return _run(sys.executable, script, *words[1:])

    def _pdflatex(self, words):
        if not shutil.which("pdflatex"):
            self._missing("pdflatex is not installed")
        assert "Overfull" not in _run("pdflatex", "-interaction=nonstopmode", *words)


def _small(words):
    """Shorten a sweep, a search or a report that computes runs."""
    line, given = " ".join(words), dict(word.split("=", 1) for word in words if "=" in word)
    if words[0] not in ("sweep", "report") or re.search(
        r"--cfg|dry_run|^report (runs|graph|search)", line
    ):
        return words
    if words[:2] == ["report", "comparison"]:
        return [*words, "dry_run=true"]
    keys = [key for key in ("repeats", "search.budget") if key in given]
    if words[0] == "report":
        words, keys = [words[0], "main"] if len(words) == 1 else words, ["repeats"]
    if "search" in given:
        keys += ["search.held_out"] + ["search.trials"] * ("search.budget" not in given)
    if not re.search(r"algorithm=|rounds=|equal\.yaml", line):
        keys.append("rounds")
    kept = [word for word in words if word.partition("=")[0] not in keys]
    return [*kept, *(f"{key}={SMALL[key]}" for key in keys)]


def _run(*words, cwd=None):
    done = subprocess.run(
        list(map(str, words)), capture_output=True, text=True, cwd=cwd, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
