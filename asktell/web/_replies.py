"""JSON replies, and every refusal as one that names its cause."""

import json
import math
from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from asktell._errors import AskTellError, ConflictError, StorageError, UnknownTrialError, show

_KINDS: dict[type[AskTellError], tuple[int, str]] = {
    UnknownTrialError: (404, "unknown_trial"),
    ConflictError: (409, "conflict"),
    StorageError: (503, "storage"),
    AskTellError: (422, "invalid"),
}
_FAULTS_LISTED = 10


class Reply(Response):
    media_type = "application/json"

    def render(self, content: Any) -> bytes:
        return json.dumps(content, allow_nan=False, separators=(",", ":")).encode() + b"\n"


def plain(value: Any) -> Any:
    """Measured values as JSON can hold them."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(plain, value))
    if not isinstance(value, float) or math.isfinite(value):
        return value
    return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"


def refusal(status: int, error: str, message: str, headers: Mapping[str, str] | None = None) -> Reply:
    return Reply({"error": error, "message": message}, status, headers)


def explain_errors(app: FastAPI) -> None:
    @app.exception_handler(AskTellError)
    async def refused(_: Request, error: AskTellError) -> Reply:
        return refusal(*next(kind for cls, kind in _KINDS.items() if isinstance(error, cls)), str(error))

    @app.exception_handler(RequestValidationError)
    async def misshapen(_: Request, error: RequestValidationError) -> Reply:
        faults = error.errors()
        if faults[0]["type"] == "json_invalid":
            where = f"{faults[0]['ctx']['error']} (character {faults[0]['loc'][1] + 1})"
            return refusal(400, "bad_json", f"The body is not JSON: {where}. Check its quotes and commas.")
        listed = isinstance(error.body, list)
        return refusal(422, "invalid", " ".join(_in_words(fault, listed) for fault in faults[:_FAULTS_LISTED]))

    @app.exception_handler(HTTPException)
    async def unrouted(request: Request, error: HTTPException) -> Reply:
        path = show(request.scope["path"])
        if error.status_code == 404:
            return refusal(404, "not_found", f"There is no route {path}. /openapi.json lists them.")
        if error.status_code == 405:
            allowed = (error.headers or {}).get("Allow")
            return refusal(405, "bad_method", f"{path} takes {allowed}, not {request.method}.", error.headers)
        return refusal(400, "bad_json", "The body cannot be read. Send JSON in UTF-8, without deep nesting.")

    @app.exception_handler(Exception)
    async def crashed(_: Request, error: Exception) -> Reply:
        return refusal(500, "internal", f"The server hit a {type(error).__name__}. Its terminal has the details.")


def _in_words(fault: Mapping[str, Any], listed: bool) -> str:
    names = [part for part in fault["loc"][1:] if isinstance(part, str)]
    rows = [part for part in fault["loc"] if isinstance(part, int)]
    field = f"the field {show(names[0])}" if names else "the body"
    if fault["type"] == "missing":
        sentence = f"{field} is missing."
    elif fault["type"] == "extra_forbidden":
        sentence = f"{field} is unknown. /openapi.json lists the fields."
    elif fault["type"] == "too_long":
        sentence = f"{field} has more than the limit of {fault['ctx']['max_length']:,} items. Split it."
    elif fault["type"] in ("model_type", "model_attributes_type", "dict_type"):
        sentence = f"{field} must be a JSON object, not {show(fault['input'])}."
    else:
        sentence = f"{field} is {show(fault['input'])}: {fault['msg'][0].lower()}{fault['msg'][1:]}."
    return f"In item {rows[0]} of the list, {sentence}" if listed and rows else f"T{sentence[1:]}"
