import contextlib
import json
import subprocess
import sys
import urllib.request

import pytest

from tabjax.cli.main import main
from tabjax.review.server import make_app
from tabjax.review.teaching import Teaching, taught_model
from tests.networks import save_tiny_network
from tests.review import desk

HOME = "http://127.0.0.1:8123"


class Client:
    def __init__(self, session, pages):
        self.http = make_app(session, pages, Teaching(session, pages), "secret").test_client()

    def get(self, path, **headers):
        return self.http.get(path, base_url=HOME, headers=headers)

    def address(self, name="bad"):
        rows = self.get("/secret/queue").json["rows"]
        return "/secret/documents/" + next(row["id"] for row in rows if row["name"] == f"{name}.words")

    def edit(self, do, **details):
        details.setdefault("revision", self.get(self.address()).json["revision"])
        return self.http.post(self.address(), base_url=HOME, json={"do": do, **details})


@pytest.fixture
def folder(tmp_path, monkeypatch):
    desk.use_written_results(monkeypatch)
    (tmp_path / "in").mkdir()
    desk.fill(tmp_path / "in")
    return tmp_path / "in"


@pytest.fixture
def client(folder):
    with desk.opened(folder) as parts:
        yield Client(*parts)


def test_only_its_own_page_with_the_token_is_answered(client):
    assert client.get("/?token=secret").status_code == client.get("/secret/static/main.js").status_code == 200
    assert client.get("/secret/queue", Origin=HOME).status_code == 200
    for path in ("/", "/?token=wrong", "/?token=é", "/wrong/queue", "/static/main.js", "/queue?token=secret"):
        assert client.get(path).status_code == 403
    for headers in ({"Host": "elsewhere.invalid:8123"}, {"Origin": "http://127.0.0.1:9"}, {"Origin": "null"}):
        assert client.get("/secret/queue", **headers).status_code == 403
    for path in ("static/__init__.py", "static/../server.py", "documents/..%2Fa.json", "export/a.json"):
        assert client.get(f"/secret/{path}").status_code == 404


def test_a_link_out_of_the_folder_is_not_followed(folder):
    desk.fill(folder.parent, ["private"])
    (folder / "link.words").symlink_to(folder.parent / "private.words")
    with desk.opened(folder) as (session, _):
        listing = session.listing("", 100)
    assert [row["name"] for row in listing["rows"]] == ["bad.words", "a.words", "c.words"]
    assert "leads out of the folder" in listing["unread"][0]["reason"]


def test_undo_gives_back_the_same_file(client, folder):
    versions = [(folder / "bad.json").read_bytes()]
    for do, details in (
        ("remove_row", dict(list="line_items", index=0)),
        ("set_kind", dict(kind="other")),
        ("confirm", {}),
    ):
        assert client.edit(do, **details).status_code == 200
        versions.append((folder / "bad.json").read_bytes())
    assert len(set(versions)) == 4 and not desk.stored(folder, "bad").fields
    for do, index in (("undo", 2), ("undo", 1), ("redo", 2), ("undo", 1), ("undo", 0)):
        client.edit(do)
        assert (folder / "bad.json").read_bytes() == versions[index]
    assert client.edit("undo").json == {"error": "there is nothing to undo"}


def test_an_edit_by_hand_is_shown_and_not_overwritten(client, folder):
    seen = client.edit("set_kind", kind="quote").json
    (folder / "bad.json").write_text((folder / "bad.json").read_text().replace('"text": "7001"', '"text": "R-1"'))
    assert client.edit("confirm", revision=seen["revision"]).status_code == 409
    assert client.edit("undo").status_code == 422
    assert "R-1" in client.get("/secret/export/all-invoices.csv").text


@pytest.mark.parametrize(
    ("name", "given", "text", "value"),
    [
        ("amount_total", dict(box=[330, 190, 330, 190]), "1 273,00", "1273.00"),  # A click on its second word.
        ("amount_due", dict(text="1.273,5"), "1.273,5", "1273.5"),
        ("date_due", dict(text="01/02/2024"), "01/02/2024", "2024-02-01"),
        ("terms", dict(box=[12, 110, 70, 131], extend=True), "Oak plank\nNails", "Oak plank Nails"),
    ],
)
def test_values_are_picked_and_typed(client, folder, name, given, text, value):
    assert client.edit("set_field", name=name, index=0, page=1, **given).status_code == 200
    field = desk.stored(folder, "bad").field(name)
    assert (field.text, field.value, field.corrected) == (text, value, True)


@pytest.mark.parametrize(
    "edit",
    [
        dict(do="unknown"),
        dict(do="set_field", name="colour", index=0, text="red"),
        dict(do="set_field", name="date_due", index=0, text="31.02.2024"),
        dict(do="set_field", name="terms", index=0, page=2, box=[0, 0, 9, 9]),
        dict(do="remove_row", list="line_items", index=-1),
        dict(do="merge", table=0, extent=[[0, 9], [0, 1]]),
        dict(do="add_cut", table=0, axis=0, position=float("nan")),
        dict(do="draw_table", page=1, box=[0, 280, 9, 290]),
    ],
)
def test_an_impossible_change_is_refused_and_changes_nothing(client, folder, edit):
    before = (folder / "bad.json").read_bytes()
    assert client.edit(**edit).status_code == 422 and (folder / "bad.json").read_bytes() == before


def test_a_confirmation_survives_a_kill_and_an_extraction(tmp_path):
    desk.fill(tmp_path, ["a"])
    command = [sys.executable, "-m", "tabjax", "review", tmp_path, "--model=saout", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process, contextlib.ExitStack() as stack:
        stack.callback(process.kill)
        base = process.stdout.readline().strip().replace("?token=", "")

        def call(path, body=None):
            sent = urllib.request.Request(
                f"{base}/{path}", body and json.dumps(body).encode(), {"Content-Type": "application/json"}
            )
            return json.load(urllib.request.build_opener(urllib.request.ProxyHandler({})).open(sent))

        desk.wait_until(lambda: call("queue")["rows"])
        path = f"documents/{call('queue')['rows'][0]['id']}"
        for edit in (dict(do="set_field", name="invoice_id", index=0, text="R-9"), dict(do="confirm")):
            call(path, edit | {"revision": call(path)["revision"]})
    assert main(["extract", str(tmp_path), "--model=saout", "--format=json", f"--output={tmp_path}"]) == 0
    assert desk.stored(tmp_path, "a").confirmed and ",R-9," in (tmp_path / "all-invoices.csv").read_text()


def test_teaching_trains_reports_and_reads_the_rest_again(folder, tmp_path):
    quick = [
        "steps=2",
        "data=corrections",
        "batch_words=256",
        "general_documents=1",
        "kept_aside=0.5",
        "learning_rate=1e-9",
    ]
    with desk.opened(folder, save_tiny_network(tmp_path / "tiny.npz")) as (session, pages):
        client, teaching = Client(session, pages), Teaching(session, pages, [f"--config.{text}" for text in quick])
        for name in "ac":
            seen = client.get(client.address(name)).json
            client.http.post(client.address(name), base_url=HOME, json={"do": "confirm", "revision": seen["revision"]})
        times = {name: (folder / f"{name}.json").stat().st_mtime_ns for name in ("a", "bad")}
        teaching.start()
        desk.wait_until(lambda: not teaching.status["running"])
    assert teaching.status.get("model") == session.settings.model == str(taught_model(folder)), teaching.status
    groups = teaching.status["report"]["groups"]
    assert {key: group["documents"] for key, group in groups.items()} == {"taught": 1, "kept_aside": 1, "general": 1}
    assert [name for name, time in times.items() if (folder / f"{name}.json").stat().st_mtime_ns != time] == ["bad"]
