"""From a user's text to Python's syntax tree, within limits. The tree is only ever read."""

import ast
import re
from collections.abc import Collection

from asktell import _checks, _limits
from asktell._errors import AskTellError, show, suggest
from asktell.problem.expressions._terms import OF_ONE, OF_SEVERAL

FUNCTIONS = (*OF_ONE, *OF_SEVERAL, "count")
_WORDS = ("and", "or", "not", "in", "if", "else", "True", "False", "None")
_TOKEN = re.compile(
    r"""\s*(?: (?P<number>(?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)(?:[eE][-+]?[0-9]+)?)
             | (?P<text>'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")
             | (?P<quoted>`[^`]*`)
             | (?P<function>(?!(?:and|or|not|in|if|else)\b)\w+(?=\s*\())
             | (?P<word>\w+)
             | (?P<sign>\*\*|[<>=!]=|//|[-+*/%<>()\[\]{},])
             | (?P<other>\S))""",
    re.VERBOSE | re.DOTALL,
)
_ADVICE = {
    "^": "For a power, write **.",
    "=": "To compare, write ==, <= or >=.",
    "&": "Write and.",
    "|": "Write or.",
    "!~": "Write not, or != to compare.",
    "\u2264\u2265\u2260": "Write <=, >= or !=.",
    "\u00d7\u00b7\u2212\u2013": "Write * and - as on the keyboard.",
    "'\"`": "Close the quotes.",
    "\u201c\u201d\u201e\u2018\u2019": "Use straight quotes.",
}
_BACKTICKS = "A name with spaces or signs goes in backticks, as in `wall height`."


def syntax_tree(text: str, names: Collection[str]) -> ast.expr:
    """Every `Name` in the tree is one of `names`, "pi", or the function of a call."""
    _checks.text(text, "The expression", _limits.EXPRESSION_CHARACTERS)
    # Python sees stand-ins for names and text, so it cannot take `yield` for a keyword or change the letter µ.
    originals: dict[str, str] = {}
    texts: set[str] = set()
    source = []
    for match in _TOKEN.finditer(text.strip()):
        kind = str(match.lastgroup)
        token = _checked(kind, match[kind], names)
        if kind in ("text", "quoted") or (kind == "word" and token not in _WORDS):
            stand_in = f"_{len(originals)}"
            originals[stand_in] = token
            texts.update([stand_in] if kind == "text" else [])
            token = stand_in
        source.append(token)
    tree = _parse(" ".join(source))
    holder = ast.Expression(tree)
    for node in list(ast.walk(holder)):  # not recursive, since a long sum is a deep tree
        for field, value in ast.iter_fields(node):
            restored = [_restored(part, originals, texts) for part in (value if isinstance(value, list) else [value])]
            setattr(node, field, restored if isinstance(value, list) else restored[0])
    return holder.body


def _restored(node: object, originals: dict[str, str], texts: set[str]) -> object:
    if not isinstance(node, ast.Name) or node.id not in originals:
        return node
    return ast.Constant(originals[node.id]) if node.id in texts else ast.Name(originals[node.id], ast.Load())


def _checked(kind: str, token: str, names: Collection[str]) -> str:
    if kind == "other":
        advice = next((words for signs, words in _ADVICE.items() if token in signs), _BACKTICKS)
        raise AskTellError(f"{show(token)} has no meaning here. {advice}")
    if kind == "text":
        return re.sub(r"""\\(['"\\])""", r"\1", token[1:-1])
    if kind == "function" and token not in FUNCTIONS:
        advice = _BACKTICKS if any(name.startswith(token) for name in names) else suggest(token, FUNCTIONS)
        raise AskTellError(f"There is no function {show(token)}. {advice}")
    name = token[1:-1] if kind == "quoted" else token
    if kind in ("quoted", "word") and name not in names and token not in (*_WORDS, "pi"):
        known = [*(each if each.isidentifier() else f"`{each}`" for each in names)]
        if token.lower() in map(str.lower, _WORDS):
            known = list(_WORDS)
        raise AskTellError(f"There is no name {show(name)} that can be used here. {suggest(name, known)}")
    return name


def _parse(source: str) -> ast.expr:
    if not source:
        raise AskTellError("The expression is empty.")
    try:
        return ast.parse(source, mode="eval").body
    except (RecursionError, MemoryError):
        raise AskTellError("The expression has too many parts. Split it up.") from None
    except SyntaxError as error:
        if "nested" in error.msg:
            raise too_deep() from None
        raise AskTellError(
            "This cannot be read. Check the brackets, write * for every product, and a point in decimal numbers."
        ) from None


def too_deep() -> AskTellError:
    return AskTellError(f"The expression is nested more than {_limits.EXPRESSION_DEPTH} deep. Simplify it.")
