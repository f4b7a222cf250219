"""Reads a storage URL. No message repeats the text, since any part of a mistyped one may be its password."""

import re
from contextlib import suppress

import sqlalchemy as sa

from asktell._errors import AskTellError

_URL_FORMS = "sqlite:///study.db or postgresql://user:password@host/database"
# What is left of a URL after a slip or after Path(), and the keyword form of PostgreSQL's own programs.
_MANGLED_URL = re.compile(
    r"(^|[/\\])postgres(ql)?(\+\w+)?(:|.?/[^/]*:.*@)|:[/\\][^/\\]*:.*@|^[^/\\:]{2,}:[^/]*@[^/]*/"
    r"|(^|[\s?&;])(password|dbname)\s*=",
    re.I | re.S,
)
_STRAY_AT = re.compile(r"(@|password=).*@", re.I | re.S)
_SEVERAL_HOSTS = re.compile(r"(?P<start>[^/]*://(?:[^@]*@)?)(?P<hosts>[^/?@]*,[^/?@]*)(?P<end>[/?][^@]*)?", re.S)
_HOST_AND_PORT = re.compile(r"(?:\[([\w:.%]+)\]|([\w.-]+))(?::(\d{1,5}))?")
_STRAY_SECRET = re.compile(r"password\s*=|://|:.*@", re.I | re.S)
_SECRET_OPTION = re.compile(r"password|secret|scram_\w+_key", re.I)


def is_url(storage: object) -> bool:
    return isinstance(storage, sa.URL) or (isinstance(storage, str) and "://" in storage)


def check_path(path: str) -> None:
    if _MANGLED_URL.search(path):
        raise AskTellError(f"The storage is neither a path nor a URL. A URL is text such as {_URL_FORMS}.")


def read_url(given: str | sa.URL) -> sa.URL:
    if isinstance(given, str) and _STRAY_AT.search(given) and not given.startswith("sqlite"):
        # The end of the password would be taken for the host, and so be shown and sent to a name server.
        raise AskTellError("The storage URL has an @ too many. In a user's name or a password, write it as %40.")
    url = None
    with suppress(sa.exc.ArgumentError, ValueError):
        url = given if isinstance(given, sa.URL) else _parse(given)
    if url is None or (url.get_backend_name() != "sqlite" and _has_stray_secret(url)):
        raise AskTellError(f"The storage URL cannot be read. It looks like {_URL_FORMS}.")
    return url


def _parse(text: str) -> sa.URL:
    """PostgreSQL's own form for several hosts becomes the options that mean the same."""
    several = _SEVERAL_HOSTS.fullmatch(text)
    places = [_HOST_AND_PORT.fullmatch(place) for place in several["hosts"].split(",")] if several else []
    if not (several and all(places)):
        return sa.make_url(text)
    hosts, ports = zip(*((place[1] or place[2], place[3] or "") for place in places if place), strict=True)
    url = sa.make_url(several["start"] + (several["end"] or ""))
    return url.update_query_dict({"host": ",".join(hosts), "port": ",".join(port or "5432" for port in ports)})


def _has_stray_secret(url: sa.URL) -> bool:
    """Whether a slip has put the password into a part that is shown."""
    options = [text for key, texts in url.normalized_query.items() if not is_secret(key) for text in (key, *texts)]
    parts = (url.username, url.host, url.database, *options)
    return ":" in (url.username or "") or any(_STRAY_SECRET.search(part or "") for part in parts)


def is_secret(option: str) -> bool:
    return bool(_SECRET_OPTION.search(option))


def without_secrets(url: sa.URL) -> str:
    """The address alone. Options are left out, since a password can be one of them."""
    place = {key: url.query[key] for key in ("host", "port", "dbname", "service") if key in url.query}
    return sa.URL.create("postgresql", url.username, None, url.host, url.port, url.database, place).render_as_string()


def as_shown(storage: str) -> str:
    """A path or URL that has been opened, to be typed again: whole, but for its passwords."""
    if not is_url(storage) or (url := read_url(storage)).get_backend_name() == "sqlite":
        return storage
    options = {key: value for key, value in url.query.items() if not is_secret(key)}
    return url.set(query=options).render_as_string(hide_password=True)
