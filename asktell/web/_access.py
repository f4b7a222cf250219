"""Who may talk to a server: the host names it answers to, the pages that may call it, and its token."""

import hmac
import ipaddress
import re
import socket
from collections.abc import Sequence

from asktell._errors import AskTellError, show

_SHORTEST_TOKEN = 16
_AUTHORITY = re.compile(r"(?:\[(?P<address>[0-9a-f:.]+)\]|(?P<name>[a-z0-9_.-]+))(?::\d{1,5})?")
_MAKE_TOKEN = 'Make one with `python -c "import secrets; print(secrets.token_urlsafe())"` and set ASKTELL_TOKEN to it.'


class Access:
    """The rules for a server that listens on `host`. Refuses settings that would leave the study open to others."""

    def __init__(self, host: str, token: str | None = None, names: Sequence[str] = ()) -> None:
        if token is None and (names or not _is_loopback(host)):
            exposed = names[0] if _is_loopback(host) else host
            raise AskTellError(f"Other machines can reach {show(exposed)}, so it needs a token. {_MAKE_TOKEN}")
        if token is not None and not re.fullmatch(rf"[!-~]{{{_SHORTEST_TOKEN},}}", token):
            raise AskTellError(
                f"A token needs at least {_SHORTEST_TOKEN} ASCII characters and no spaces. {_MAKE_TOKEN}"
            )
        for name in names:
            if _host_of(name) is None:
                raise AskTellError(f"{show(name)} is not a host name. Give it bare, such as rig.example.org.")
        self._token = None if token is None else token.encode()
        self._allowed = {_host_of(name) for name in names}
        machine = socket.gethostname().lower()
        self._own = {host.lower(), machine, f"{machine}.local"}

    def knows_host(self, header: str) -> bool:
        """A page whose own name was pointed at this machine (DNS rebinding) gives itself away by that name."""
        host = _host_of(header)
        if host is None:
            return False
        if _is_loopback(host) or host in self._allowed:
            return True
        return self._token is not None and (host in self._own or _address(host) is not None)

    def knows_origin(self, origin: str, host_header: str) -> bool:
        scheme, _, authority = origin.lower().partition("://")
        # A proxy may have replaced the Host header with our own address.
        return scheme in ("http", "https") and (
            authority == host_header.lower() or _host_of(authority) in self._allowed
        )

    def admits(self, authorization: str) -> bool:
        if self._token is None:
            return True
        scheme, _, token = authorization.partition(" ")
        return scheme.lower() == "bearer" and hmac.compare_digest(token.strip().encode(), self._token)


def _host_of(authority: str) -> str | None:
    found = _AUTHORITY.fullmatch(authority.lower())
    return (found["address"] or found["name"]) if found else None


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def _is_loopback(host: str) -> bool:
    address = _address(host)
    return host.lower() == "localhost" if address is None else address.is_loopback
