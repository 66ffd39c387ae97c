import functools

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from tabjax.graphs.holecek import holecek_graph, padded_batch
from tabjax.models.holecek import Holecek, attended, dense_form
from tests.datasets.fixtures import typed_page

PAGES = typed_page("Total due   12.50", "Thank you"), typed_page("1  Widget  3", "2  *  Nut")


def batch_of(module, *pages):
    return padded_batch(2, [holecek_graph(page, module.neighbours, module.reads_picture) for page in pages])


def shapes_of(module):
    return jax.eval_shape(module.init, jax.random.key(0), batch_of(module, *PAGES))


@functools.cache
def size_of(**switches):
    return sum(leaf.size for leaf in jax.tree.leaves(shapes_of(Holecek(**switches))))


@pytest.mark.parametrize("key_offset", [0, 100])  # It adds hundreds to the logits.
def test_attention_and_its_gradient_are_those_of_a_masked_softmax(key_offset):
    head, page = np.random.default_rng(0).normal(size=(3, 7, 4)).astype(np.float32), np.array([1, 1, 1, 2, 2, 0, 0])

    head[1] += key_offset

    def plain(head, page):
        return jax.nn.softmax(head[0] @ head[1].T, where=page[:, None] == page[None]) @ head[2]

    ours, expected = (jax.jit(jax.grad(lambda x, f=f: jnp.sin(f(x, page)).sum()))(head) for f in (attended, plain))
    np.testing.assert_allclose(ours, expected, atol=1e-5 + 1e-4 * key_offset)


def test_the_dense_form_spells_words_end_to_end_and_tables_their_neighbours():
    graphs = [holecek_graph(typed_page(line), 1, picture=False) for line in ("ab  c", "* de")]
    dense = jax.device_get(jax.jit(dense_form)(padded_batch(2, graphs)))
    assert np.trim_zeros(dense.characters).tolist() == [1, 2, 0, 3, 0, 0, 4, 5]
    assert dense.character_word[:9].tolist() == [0, 0, 0, 1, 1, 2, 3, 3, 3]
    assert dense.neighbours[:4].tolist() == [[-1, -1, 1, -1], [0, -1, -1, -1], [-1, -1, 3, -1], [2, -1, -1, -1]]


def test_a_page_does_not_see_its_batch_or_its_padding():
    module, rng = Holecek(width=8, precision="float32"), np.random.default_rng(0)
    params = jax.tree.map(lambda leaf: rng.normal(0, 0.2, leaf.shape).astype(np.float32), shapes_of(module))
    logits = jax.jit(module.apply)
    first, second = map(len, PAGES)
    alone, joined = (np.asarray(logits(params, batch_of(module, *pages))) for pages in (PAGES[1:], PAGES))
    np.testing.assert_allclose(joined[first : first + second], alone[:second], atol=1e-4)
    blank = PAGES[1].replace(image=np.full((10, 10), 255, np.uint8))
    assert np.abs(np.asarray(logits(params, batch_of(module, blank))) - alone)[:second].max() > 1e-3


def test_the_size_is_near_the_papers_and_the_baseline_is_linear():
    assert size_of() == pytest.approx(867_281, rel=0.05)
    features = 4 + 8 * 8 + 5 + 3 * 53 + 3
    assert size_of(logistic=True, neighbours=2) == (9 * features + 1) * 37


@pytest.mark.parametrize(
    "switch",
    [{name: False} for name in ("sequence_convolution", "attention", "dropout_block", "characters", "picture")]
    + [{"neighbours": 0}, {"text_features": "basic"}, {"text_features": "none"}],
    ids=str,
)
def test_each_switch_takes_something_away(switch):
    assert size_of(**switch) < size_of()
