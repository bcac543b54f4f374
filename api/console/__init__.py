"""The Market Operations Center's console: static files, which use the public API like any other client."""

from flask import Blueprint, Response, redirect, request
from werkzeug.wrappers import Response as BaseResponse

blueprint = Blueprint("console", __name__, static_folder="static", static_url_path="/console")

# With Trusted Types and no policy, the browser refuses to turn any string into HTML.
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"
)


@blueprint.get("/")
def index() -> Response:
    return blueprint.send_static_file("index.html")


@blueprint.before_request
def _page_is_at_the_root() -> BaseResponse | None:
    """Its URLs are relative, so that a proxy may serve it under a path prefix."""
    return redirect("../") if request.path == "/console/index.html" else None


@blueprint.after_request
def _protect(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = POLICY
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "no-referrer"
    return response
