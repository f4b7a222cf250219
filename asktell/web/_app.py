"""Puts the routes, the page and the guard together."""

import copy
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI

from asktell.study._study import Study
from asktell.web._access import Access
from asktell.web._api import api_routes
from asktell.web._description import describe_study
from asktell.web._guard import Guard
from asktell.web._insight_api import insight_routes
from asktell.web._page import FILES, page_routes
from asktell.web._replies import explain_errors


def create_app(study: Study, access: Access) -> FastAPI:
    # The framework's own documentation pages would load their scripts from the internet.
    app = FastAPI(title="asktell", version=version("asktell"), docs_url=None, redoc_url=None, redirect_slashes=False)
    app.include_router(api_routes(study._ledger, study._insight))
    app.include_router(insight_routes(study._ledger, study._insight))
    app.include_router(page_routes(study._ledger, study._insight))
    general = app.openapi()

    def description() -> dict[str, Any]:
        study._ledger.header()  # the problem may have been revised
        describe_study(described := copy.deepcopy(general), study._ledger.problem)
        return described

    app.openapi = description  # type: ignore[method-assign]
    explain_errors(app)
    app.add_middleware(Guard, access=access, public=FILES)
    return app
