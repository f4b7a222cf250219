"""Follow a page of the manual as a reader would, in the working folder.

| Block | What the reader does |
|---|---|
| Any with a title | Saves it as that file |
| `python` | Runs it. An untitled `text` block right after it shows what it prints. |
| `console` | Types each line; or only those after `$`, and then the others show what they print |
| `sh` | Runs it as a script |
| `toml` | Puts it into a study file, whose other tables come from `rest.toml`, and tries that |
"""

import contextlib
import io
import os
import re
import shlex
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from unittest import mock

from asktell._processes import supervised
from asktell.cli import main
from tests.support.needs import unix_shell

BLOCK = re.compile(r'^```(?P<language>\w+)(?: title="(?P<file>.+)")?\n(?P<code>(?s:.*?))^```$', re.MULTILINE)
ONLY_SHOWN = ("text", "json", "matlab")
USUAL_ADDRESS = "http://127.0.0.1:8642"


class Screen(io.StringIO):
    encoding = "utf-8"


def printed_by(action):
    """What it returns and prints, less the notice that only a first run gets."""
    with Screen() as screen, contextlib.redirect_stdout(screen), contextlib.redirect_stderr(screen):
        outcome = action()
        lines = [line for line in screen.getvalue().splitlines() if "is compiling" not in line]
        return outcome, "".join(f"{line.rstrip()}\n" for line in lines)


class Reader(contextlib.ExitStack):
    """Leaving it ends whatever the page left running."""

    def __init__(self):
        super().__init__()
        self.names = {"__name__": "__main__"}
        self.before = {}
        """By the start of a command, what a person does before typing it."""
        self.languages = {"python": self._python, "console": self._console, "sh": self.shell, "toml": self._toml}
        self.keys = ""
        """What the reader types when a command asks."""
        self._environment = {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}
        self._recommended = self._printed = None
        self._address = USUAL_ADDRESS

    def follow(self, text):
        """The page, with the outputs of this run in place of those that it showed."""
        assert text.count("```") == 2 * len(BLOCK.findall(text)), "a block is indented, or names no language"
        return BLOCK.sub(lambda block: f"{block[0].splitlines()[0]}\n{self._block(**block.groupdict())}```", text)

    def _block(self, language, file, code):
        printed, self._printed = self._printed, None
        if file:
            Path(file).write_text(code, encoding="utf-8")
        elif language == "text" and printed:
            return printed
        elif language not in ONLY_SHOWN:
            shown = self.languages[language](code)
            return shown if code.startswith("$ ") else code
        return code

    def _python(self, code):
        _, self._printed = printed_by(lambda: exec(code, self.names))

    def _toml(self, code):
        given = tomllib.loads(code)
        tables = re.split(r"^(?=\[\w+\]$)", Path("rest.toml").read_text(encoding="utf-8"), flags=re.MULTILINE)
        if "name" in given.get("simulator", {}) and "variables" not in given:  # it brings its own problem
            tables = [table for table in tables if table.startswith("[study]")]
        rest = [
            table for table in tables if table.strip() and not re.search(rf"^{re.escape(table.split()[0])}", code, re.M)
        ]
        whole = "\n".join([code, *rest])
        Path("part.toml").write_text(whole, encoding="utf-8")
        self.type("asktell check part.toml" if "simulator" in tomllib.loads(whole) else "asktell create part.toml")
        Path("part.db").unlink(missing_ok=True)

    def _console(self, code):
        if code.startswith("$ "):
            return "".join("$ {}\n{}".format(*self.type(line)) for line in re.findall(r"^\$ (.*)", code, re.M))
        for line in code.replace("\\\n", " ").splitlines():
            self.type(line)
        return code

    def type(self, line):
        """The line as it was typed, and what it printed."""
        # A reader types the id that `recommend` has just given, which need not be the one on the page.
        if self._recommended:
            line = re.sub(r"^(asktell mark \S+) \d+", rf"\1 {self._recommended}", line)
        for start, action in self.before.items():
            if line.startswith(start):
                action()
        program, *arguments = shlex.split(line, comments=True)
        if program == "export":
            name = arguments[0].partition("=")[0]
            self._environment[name] = self.shell(f'{line}\nprintf %s "${name}"')
            return line, ""
        if program != "asktell" or {"|", ">", "&&"} & set(arguments):
            return line, self.shell(line)
        if arguments[0] == "serve":
            return line, self._serve(arguments)
        with mock.patch("sys.stdin", io.StringIO(self.keys)):
            code, output = printed_by(lambda: main(arguments))
        assert code == 0, f"{line}\n{output}"
        if arguments[0] == "recommend" and "--json" not in arguments:
            self._recommended = re.search(r"Design (\d+)", output)[1]
        return line, output

    def shell(self, script):
        unix_shell()
        script = 'curl() { command curl --fail-with-body "$@"; }\n' + script.replace(USUAL_ADDRESS, self._address)
        with tempfile.TemporaryFile("w+") as screen:  # a pipe would wait for what runs in the background
            code = self._start(["bash", "-e", "-o", "pipefail", "-c", script], screen).wait()
            screen.seek(0)
            output = screen.read()
        assert code == 0, f"{script}\n{output}"
        return output

    def _serve(self, arguments):
        server = self._start([sys.executable, "-m", "asktell", *arguments, "--port", "0"], subprocess.PIPE)
        self.callback(server.stdout.close)
        output = ""
        while not (address := re.search(r"http://\S+:\d+", output)):
            more = server.stdout.readline()
            assert more, f"{arguments}\n{output}"
            output += more
        self._address = address[0]
        return output

    def _start(self, command, screen):
        streams = {"stdin": subprocess.DEVNULL, "stdout": screen, "stderr": subprocess.STDOUT, "text": True}
        return self.enter_context(supervised(command, env=os.environ | self._environment, **streams))
