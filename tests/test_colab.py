"""Each notebook, run in a Jupyter kernel at a small size."""

from pathlib import Path

import nbclient
import nbformat
import pytest

from tabjax import Document
from tests.networks import save_tiny_network

FOLDER = Path(__file__).parents[1] / "colab"
SETUP = """
import matplotlib
matplotlib.rcParams["figure.dpi"] = 30
installed = []
get_ipython().register_magic_function(installed.append, magic_name="pip")
"""


def code_cells(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


@pytest.fixture
def run_notebook(tmp_path, monkeypatch):
    """A function that runs a notebook between the code `before` and `after`, and returns its number of pictures."""
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND", raising=False)

    def run(name, before="", after="", **parameters):
        notebook, code = nbformat.read(FOLDER / f"{name}.ipynb", 4), nbformat.v4.new_code_cell
        (settings,) = (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ()))
        for key, value in parameters.items():
            assert f"{key} = " in settings.source
            settings.source += f"\n{key} = {value!r}"
        expanded = code("""assert '] @ file:///content/tabjax"' in installed[0]""")
        notebook.cells = [code(SETUP + before), *notebook.cells, expanded, code(after)]
        nbclient.NotebookClient(notebook, startup_timeout=300).execute(cwd=tmp_path)
        outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
        return sum("image/png" in output.get("data", ()) for output in outputs)

    return run


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_hold_no_output_and_install_from_a_path_or_url(path):
    cells = code_cells(path)
    assert all(cell["outputs"] == [] and cell["execution_count"] is None for cell in cells)
    *python, pip = cells[0].source.splitlines(keepends=True)
    assert pip.startswith('%pip install --quiet "tabjax[') and '] @ {url}"' in pip
    for source, url in {"/my tabjax": "file:///my%20tabjax", "git+https://a/b.git": "git+https://a/b.git"}.items():
        variables = {}
        exec("".join(python).replace("/content/tabjax", source), variables)
        assert variables["url"] == url


def test_read_an_invoice(run_notebook, tmp_path):
    n_pictures = run_notebook("read_an_invoice")
    document = Document.from_json((tmp_path / "invoice.json").read_bytes())
    assert n_pictures == 1 and document.fields and document.line_items and document.tables


def test_graph_and_training(run_notebook):
    after = """
assert losses[-1] < losses[0]
first, _, last = (outputs_and_weights(params)[1] for params in kept.values())
assert first.min() > 0 and not np.allclose(first, last)  # Pairs that are no edge would have a weight of 0.
assert held_out.targets["labelled"].any()
"""
    assert run_notebook("graph_and_training", after=after, PAGES=1, STEPS=20) == 4


def test_finetune_and_sweep(run_notebook, tmp_path):
    save_tiny_network(tmp_path / "tiny.npz")
    before = "import pathlib, tabjax.models.registry as registry\nregistry.RELEASED_WEIGHTS = pathlib.Path('tiny.npz')"

    small = dict(DOCUMENTS=1, STEPS=2, DATA="corrections", LEARNING_RATES=(1e-3,))
    assert run_notebook("finetune_and_sweep", before, **small) == 2
    assert "finished" in next(tmp_path.glob("*/sweep/ranking.md")).read_text()
