"""Makes the library's messages fit for the command line."""

import re

# A password may hold any character, so all is hidden up to the last place where it could end.
_PASSWORDS = (
    re.compile(  # as a Path, a URL has one slash; and after user@host, a number is a port
        r"(\w\w:[/\\]{1,2}(?:[^\s:/\\@]*:|[^\s:/\\]*:(?!\d+[/?\s])))(?!\*\*\*@).*(?=@)", re.DOTALL
    ),
    re.compile(r"((?:[?&;](?:ssl)?|\s|^)password\s*=|[?&]token=).+", re.IGNORECASE | re.DOTALL),
)

# The library's advice names Python calls. Here are the commands that do the same.
_COMMAND_FOR = {
    r"study\.reclaim\(.*?\) or (`asktell)": r"\1",
    r"retract\((\d+)\) it": r"withdraw it with `asktell retract DB \1`",
    r"\breclaim\(failed=True\)": "`asktell reclaim --failed`",
    r"\brevise\(\) the problem": "change the problem with `asktell revise`",
    r"\brevise\(\)": "`asktell revise`",
    r"as fill=\{'(.*?)': \.\.\.\}": r"with --fill \1=VALUE",
    r"pass partial=True": "add --partial",
    r"\bswitch\(\)": "`asktell switch`",
    r"\bextend\([\d,]+\) cannot": "`asktell extend` cannot",
    r"such as budget=500": "such as budget = 500 under [study], or --budget 500",
    r"or math\.inf for none": "or inf for none",
    r"drop log=True": "drop log = true",
    r"must be True or False": "must be true or false",
    r" In Python, write \{.*": "",
    r", or Minimize\(\.\.\.\), Maximize\(\.\.\.\) or Target\(v\)": ", or a table such as { target = 60 }",
    r"must be a dict by name": "must be a table",
    r"(?:Real|Integer)\((\S+), (\S+)\) has its bounds the wrong way round\. .*?first\.": (
        r"low = \1 and high = \2 are the wrong way round. Swap them."
    ),
}


def without_password(text: str) -> str:
    """For text that may quote a URL which was never read, such as one given in the wrong place."""
    spans = [(found.end(1), found.end()) for pattern in _PASSWORDS if (found := pattern.search(text))]
    if not spans:
        return text
    starts, ends = zip(*spans, strict=True)
    return f"{text[: min(starts)]}***{text[max(ends) :]}"


def in_command_words(message: str) -> str:
    for python, command in _COMMAND_FOR.items():
        message = re.sub(python, command, message)
    return message
