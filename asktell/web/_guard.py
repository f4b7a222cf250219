"""The checks that every request passes before it reaches a route.

They keep another website in the user's browser out: the Host check stops DNS rebinding, no CORS header is ever sent,
and an HTML form cannot send JSON. Only the page's static files need no token.
"""

from collections.abc import Collection

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from asktell._errors import show
from asktell.web._access import Access
from asktell.web._replies import Reply, refusal

BODY_BYTES = 8 * 2**20

_SAFETY_HEADERS = [
    (b"x-content-type-options", b"nosniff"),
    (
        b"content-security-policy",  # Plotly sets inline styles, and saves pictures through data: and blob: addresses
        b"default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
        b"frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    ),
]


class Guard:
    """ASGI middleware. The `public` paths hold nothing of the study, so they need no token."""

    def __init__(self, app: ASGIApp, access: Access, public: Collection[str]) -> None:
        self._app, self._access, self._public = app, access, public

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_SAFETY_HEADERS]
            await send(message)

        headers = Headers(scope=scope)
        if refused := self._check_caller(headers, scope["path"]):
            return await refused(scope, receive, send_safely)
        body = bytearray()
        size, more = int(headers.get("content-length", 0)), True
        while more and size <= BODY_BYTES:
            message = await receive()
            if message["type"] == "http.disconnect":
                return None
            body += message.get("body", b"")
            size, more = len(body), message.get("more_body", False)
        unread: list[Message] = [{"type": "http.request", "body": bytes(body)}]

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        return await (_check_body(headers, size) or self._app)(scope, replay, send_safely)

    def _check_caller(self, headers: Headers, path: str) -> Reply | None:
        host, origin = headers.get("host", ""), headers.get("origin")
        if not self._access.knows_host(host):
            advice = "If that name is right, start the server with --allow-host and the name."
            return refusal(403, "bad_host", f"This server does not answer to the name {show(host)}. {advice}")
        if origin is not None and not self._access.knows_origin(origin, host):
            return refusal(403, "bad_origin", f"A page from {show(origin)} may not use this study. Open its own page.")
        if path not in self._public and not self._access.admits(headers.get("authorization", "")):
            message = "The token is missing or wrong. Send the header `Authorization: Bearer TOKEN`."
            return refusal(401, "bad_token", message, {"WWW-Authenticate": "Bearer"})
        return None


def _check_body(headers: Headers, size: int) -> Reply | None:
    if size > BODY_BYTES:
        return refusal(413, "too_large", f"The body is over the limit of {BODY_BYTES // 2**20} MiB. Split the batch.")
    kind = headers.get("content-type", "")
    if size and kind.partition(";")[0].strip().lower() != "application/json":
        advice = "Send JSON, with the header `Content-Type: application/json`."
        return refusal(415, "bad_content_type", f"The body's type is {show(kind)}. {advice}")
    return None
