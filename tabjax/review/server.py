"""The HTTP side. Every address holds a secret token, and no request names a file."""

from __future__ import annotations

import hmac
import io
import secrets
from pathlib import Path
from typing import Any

import flask
from waitress.server import create_server

from tabjax.batch.inputs import Input
from tabjax.batch.summaries import is_listed
from tabjax.document import json_text
from tabjax.errors import InputError
from tabjax.page import DOCUMENT_KINDS, FIELD_NAMES
from tabjax.review.edits import Context, edited
from tabjax.review.pages import Pages
from tabjax.review.results import ConflictError
from tabjax.review.session import Session
from tabjax.review.teaching import Teaching
from tabjax.review.views import document_view
from tabjax.writers import csv, records, wording, xlsx
from tabjax.writers.duplicates import duplicate_of

LOOPBACK = "127.0.0.1"
_STATIC = Path(__file__).with_name("static")
_MOST_REQUEST_BYTES = 1_000_000
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; base-uri 'self'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Server:
    """Listens from the start, and answers once `run` is called."""

    def __init__(self, session: Session, pages: Pages, teaching: Teaching, port: int = 0) -> None:
        token = secrets.token_urlsafe(24)
        app = make_app(session, pages, teaching, token)
        try:
            self._server: Any = create_server(
                app, host=LOOPBACK, port=port, threads=8, max_request_body_size=_MOST_REQUEST_BYTES
            )
        except OSError as error:
            raise InputError(f"port {port}: {error.strerror}; leave out --port to get a free one") from None
        self.address = f"http://{LOOPBACK}:{self._server.effective_port}/?token={token}"

    def run(self) -> None:
        """Until KeyboardInterrupt."""
        self._server.run()


def make_app(session: Session, pages: Pages, teaching: Teaching, token: str) -> flask.Flask:
    app = flask.Flask(__name__, static_folder=None)
    app.before_request(lambda: _refusal(token))
    app.register_error_handler(InputError, lambda error: (_json({"error": str(error)}), 422))
    app.register_error_handler(ConflictError, lambda error: (_json({"error": str(error)}), 409))

    @app.after_request
    def with_headers(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    @app.get("/")
    def index() -> str:
        return (_STATIC / "index.html").read_text("utf-8").replace("TOKEN", token)

    @app.get(f"/{token}/static/<name>")
    def static_file(name: str) -> flask.Response:
        types = {".js": "text/javascript", ".css": "text/css"}
        return flask.send_from_directory(_STATIC, name, mimetype=types.get(Path(name).suffix) or flask.abort(404))

    for routes in (_folder_routes(session, teaching), _document_routes(session, pages)):
        app.register_blueprint(routes, url_prefix=f"/{token}")
    return app


def _refusal(token: str) -> tuple[str, int] | None:
    """Another site can make a browser call this server, by its address or by a name of its own that leads here."""
    request = flask.request
    host, port = request.headers.get("Host", ""), request.environ["SERVER_PORT"]
    if host not in (f"{LOOPBACK}:{port}", f"localhost:{port}"):
        return "This server answers only at the address that it printed.", 403
    if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
        return "This server answers only its own page.", 403
    given = request.path.split("/")[1] or request.args.get("token", "")
    if not hmac.compare_digest(given.encode(errors="replace"), token.encode()):
        return "Open the whole address that tabjax review printed, with its token.", 403
    return None


def _json(value: object) -> flask.Response:
    return flask.Response(json_text(value), mimetype="application/json")


def _folder_routes(session: Session, teaching: Teaching) -> flask.Blueprint:
    routes = flask.Blueprint("folder", __name__)

    @routes.get("/names")
    def names() -> flask.Response:
        return _json({"kinds": DOCUMENT_KINDS, "fields": FIELD_NAMES, "line_items": wording.ITEM_COLUMNS})

    @routes.get("/queue")
    def queue() -> flask.Response:
        arguments = flask.request.args
        listing = session.listing(arguments.get("search", ""), arguments.get("limit", 100, int))
        return _json(listing | {"teaching": teaching.status})

    @routes.post("/teaching/<any(start, stop):action>")
    def teach(action: str) -> flask.Response:
        (teaching.start if action == "start" else teaching.stop)()
        return _json(teaching.status)

    @routes.get("/export/<any('all-invoices.xlsx', 'all-invoices.csv', 'all-items.csv'):name>")
    def export(name: str) -> flask.Response:
        if session.progress():
            raise InputError("wait until the folder is read")
        session.results.notice_edits()
        documents = [result.document for result in session.all_results() if is_listed(result.document)]
        if name.endswith(".xlsx"):
            data = xlsx.invoices_xlsx(documents, duplicate_of(documents))
        elif name == "all-items.csv":
            data = csv.csv_file(csv.csv_text(records.all_item_rows(documents), session.locale))
        else:
            data = csv.csv_file(csv.csv_text(records.invoice_rows(documents, duplicate_of(documents)), session.locale))
        return flask.send_file(io.BytesIO(data), as_attachment=True, download_name=name)

    return routes


def _document_routes(session: Session, pages: Pages) -> flask.Blueprint:
    routes, results = flask.Blueprint("documents", __name__), session.results

    def input_with(key: str, number: int) -> Input:
        result = results.entry(key).result
        if all(page.number != number for page in result.document.pages):
            flask.abort(404)
        if not result.input.path.resolve().is_relative_to(session.folder.resolve()):
            raise InputError(f"{result.input.name}: is a link that leads out of the folder")
        return result.input

    @routes.get("/documents/<key>")
    def view(key: str) -> flask.Response:
        document, revision, _ = results.load(key)
        repeats = next((row.duplicate_of for row in session.queue() if row.key == key), None)
        shown = document_view(document, repeats, flask.request.args.get("table", type=int))
        return _json(shown | {"id": key, "revision": revision, "steps": results.steps(key, revision)})

    @routes.post("/documents/<key>")
    def change(key: str) -> flask.Response:
        edit, result = flask.request.get_json(), results.entry(key).result
        if not isinstance(edit, dict) or not isinstance(revision := edit.get("revision"), str):
            raise InputError("a change must name the revision that it is made to")
        if edit.get("do") in ("undo", "redo"):
            results.step(key, revision, forward=edit["do"] == "redo")
            return view(key)
        context = Context(
            lambda number: pages.page(input_with(key, number), number),
            lambda: [page for info in result.document.pages if (page := pages.at_hand(result.input, info.number))][:5],
            session.settings.model,
        )
        results.change(key, revision, lambda document: edited(document, edit, context))
        return view(key)

    @routes.get("/documents/<key>/pages/<int:number>.png")
    def picture(key: str, number: int) -> flask.Response:
        item, infos = input_with(key, number), results.entry(key).result.document.pages
        png = pages.png(item, next(info for info in infos if info.number == number))
        return flask.Response(png, mimetype="image/png", headers={"Cache-Control": "private, max-age=600"})

    @routes.get("/documents/<key>/pages/<int:number>/words")
    def word_boxes(key: str, number: int) -> flask.Response:
        return _json(pages.page(input_with(key, number), number).boxes.astype(float).round(1).tolist())

    return routes
