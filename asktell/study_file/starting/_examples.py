"""The example studies, and the files that each of them needs."""

import re
import shlex
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from asktell._errors import AskTellError, show, suggest

_PACKAGE = Path(__file__).parents[2]
# A wheel has them inside the package, and a clone beside it.
_FOLDER = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "examples"
_BUILT = (".fmu", ".pyc", ".db", ".db-shm", ".db-wal")


@dataclass(frozen=True)
class Example:
    path: Path

    @property
    def summary(self) -> str:
        return re.split(r"(?<=[.?]) ", opening_of(self.path.read_text(encoding="utf-8")).partition("\n")[0])[0]

    def files(self, out: Path) -> dict[Path, bytes]:
        """The study file as `out`, and what it needs beside it."""
        home = self.path.parent
        sources = {out: self.path} | {out.parent / it.relative_to(home): it for it in self._companions()}
        return {target: self._moved(source.read_bytes(), out) for target, source in sources.items()}

    def _companions(self) -> list[Path]:
        """An example in a folder of its own needs all of that folder, and any other the folders that it names."""
        folders = [self.path.parent]
        if self.path.parent == _FOLDER:
            text = self.path.read_text(encoding="utf-8")
            folders = [folder for folder in _FOLDER.iterdir() if f'"{folder.name}/' in text]
        found = (file for folder in folders for file in folder.rglob("*"))
        return sorted(file for file in found if file.is_file() and file.suffix not in (".toml", *_BUILT))

    def _moved(self, data: bytes, out: Path) -> bytes:
        """With the commands in its comments as they are typed for the copy."""
        home = f"examples/{self.path.parent.name}/" if self.path.parent != _FOLDER else "examples/"
        words = {
            home + self.path.name: shlex.quote(out.as_posix()),
            f" {self.path.stem}.db": " " + shlex.quote(f"{out.stem}.db"),
            home: "" if out.parent == Path() else shlex.quote(out.parent.as_posix()) + "/",
        }
        new = {old.encode(): text.encode(errors="replace") for old, text in words.items()}
        pattern = re.compile(b"|".join(map(re.escape, new)))
        return re.sub(rb"(?m)^#.*", lambda line: pattern.sub(lambda found: new[found[0]], line[0]), data)


def examples() -> dict[str, Example]:
    paths = [*_FOLDER.glob("*.toml"), *_FOLDER.glob("*/*.toml")]
    return {path.stem: Example(path) for path in sorted(paths, key=lambda path: path.stem)}


def example(name: str) -> Example:
    known = examples()
    if (key := Path(name).name.removesuffix(".toml").lower().replace("-", "_")) in known:
        return known[key]
    for it in known.values():
        if it.path.parent.name == key:  # such as calculix
            return it
    raise AskTellError(f"There is no example {show(name)}. {suggest(key, known)} `asktell init --list` describes them.")


def opening_of(text: str) -> str:
    """The comment that a study file starts with, which says what it is and how to run it."""
    return "\n".join(line[2:] for line in takewhile(lambda line: line.startswith("#"), text.splitlines()))
