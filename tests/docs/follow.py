"""Follow a page of the manual as a reader would, in the working folder.

A block with a title is a file to save. A `python` block runs, and an untitled `text` block right after it shows what it
prints. In a `console` block each line is a command; or only those after `$`, and the others show what they print.
"""

import contextlib
import io
import re
import shlex
import subprocess
import sys
from pathlib import Path

from asktell.cli import main

BLOCK = re.compile(r'^```(?P<language>\w+)(?: title="(?P<file>.+)")?\n(?P<code>(?s:.*?))^```$', re.MULTILINE)


class Screen(io.StringIO):
    encoding = "utf-8"


def printed_by(action):
    with Screen() as screen, contextlib.redirect_stdout(screen), contextlib.redirect_stderr(screen):
        outcome = action()
        return outcome, "".join(f"{line.rstrip()}\n" for line in screen.getvalue().splitlines())


class Reader:
    def __init__(self):
        self.names = {"__name__": "__main__"}
        self.recommended = None
        self.printed = None

    def follow(self, text):
        """The page, with the outputs of this run in place of those that it showed."""
        return BLOCK.sub(lambda block: f"{block[0].splitlines()[0]}\n{self._block(**block.groupdict())}```", text)

    def _block(self, language, file, code):
        printed, self.printed = self.printed, None
        if file:
            Path(file).write_text(code, encoding="utf-8")
        elif language == "python":
            _, self.printed = printed_by(lambda: exec(code, self.names))
        elif language == "text" and printed:
            return printed
        elif language == "console" and code.startswith("$ "):
            return "".join("$ {}\n{}".format(*self._type(line)) for line in re.findall(r"^\$ (.*)", code, re.M))
        elif language == "console":
            return "".join(f"{self._type(line)[0]}\n" for line in code.splitlines())
        return code

    def _type(self, line):
        # A reader types the id that `recommend` has just given, which need not be the one on the page.
        if self.recommended:
            line = re.sub(r"^(asktell (?:mark|enqueue) \S+) \d+", rf"\1 {self.recommended}", line)
        program, *arguments = shlex.split(line, comments=True)
        if program == "asktell":
            code, output = printed_by(lambda: main(arguments))
        else:
            assert program == "python", line
            done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
            code, output = done.returncode, done.stdout + done.stderr
        assert code == 0, f"{line}\n{output}"
        if arguments[0] == "recommend":
            self.recommended = re.search(r"Design (\d+)", output)[1]
        return line, output
