"""Puts the routes, the page and the guard together."""

from importlib.metadata import version

from fastapi import FastAPI

from asktell.study._study import Study
from asktell.web._access import Access
from asktell.web._api import api_routes
from asktell.web._description import describe_study
from asktell.web._guard import Guard
from asktell.web._page import FILES, page_routes
from asktell.web._replies import explain_errors


def create_app(study: Study, access: Access) -> FastAPI:
    # The framework's own documentation pages would load their scripts from the internet.
    app = FastAPI(title="asktell", version=version("asktell"), docs_url=None, redoc_url=None, redirect_slashes=False)
    app.include_router(api_routes(study._ledger))
    app.include_router(page_routes(study._ledger))
    describe_study(app.openapi(), study.problem)
    explain_errors(app)
    app.add_middleware(Guard, access=access, public=FILES)
    return app
