"""Makes the table of graphs.meanings, in about five minutes of one core. It needs the `vectors` extra and the network.

    python -m tabjax.training.word_vectors word_vectors.npz

Words are those of the invoice generator, and of each language in wordfreq's lists the most frequent ones and those
most akin to the generator's.
"""

from __future__ import annotations

import collections
import re
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from jaxtyping import Float, Int
from scipy import sparse

from tabjax.graphs.meanings import N_DIMENSIONS, STEPS_PER_UNIT, spelling
from tabjax.synth.invoices.wording import markets, phrases

_MODEL = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
_LAYERS, _HEADS = 12, 12
_START, _END, _UNKNOWN = 0, 2, 3
_SEED_STEP = 12
_SEARCHED, _FREQUENT, _AKIN = 20_000, 700, 500  # Words of each language.
_WIDER = {"en": 10, "de": 6, "fr": 3, "es": 3, "it": 2, "nl": 2, "pt": 2, "zh": 2, "ja": 2}
_TOKENS_AT_ONCE = 2048


class Encoder:
    """The mean of a BERT network's last states over a word's pieces."""

    def __init__(self) -> None:
        import sentencepiece
        from huggingface_hub import hf_hub_download
        from safetensors.numpy import load_file

        self._params: dict[str, np.ndarray] = load_file(hf_hub_download(_MODEL, "model.safetensors"))
        self.splitter: Any = sentencepiece.SentencePieceProcessor(hf_hub_download(_MODEL, "sentencepiece.bpe.model"))
        self._embedding = self._params["embeddings.word_embeddings.weight"]

    def pieces(self, words: Sequence[str]) -> list[list[int]]:
        return [[piece + 1 if piece else _UNKNOWN for piece in word] for word in self.splitter.encode(list(words))]

    def rough(self, words: Sequence[str]) -> Float[np.ndarray, "word width"]:
        """From the pieces' input vectors alone: enough to choose words, and a thousand times as quick."""
        pieces = self.pieces(words)
        columns, starts = np.concatenate(pieces).astype(int), np.cumsum([0, *map(len, pieces)])
        counts = sparse.csr_array(
            (np.ones(len(columns), np.float32), columns, starts), (len(words), len(self._embedding))
        )
        sums = counts @ self._embedding
        return _unit(sums - sums.mean(0))

    def vectors(self, words: Sequence[str]) -> Float[np.ndarray, "word width"]:
        pieces, by_length = self.pieces(words), collections.defaultdict(list)
        for index, word in enumerate(pieces):
            by_length[len(word) + 2].append(index)
        vectors = np.empty((len(words), self._embedding.shape[1]), np.float32)
        for length, indices in by_length.items():
            for start in range(0, len(indices), _TOKENS_AT_ONCE // length):
                chosen = indices[start : start + _TOKENS_AT_ONCE // length]
                vectors[chosen] = self._encoded(np.array([[_START, *pieces[index], _END] for index in chosen]))
        return _unit(vectors)

    def _encoded(self, tokens: Int[np.ndarray, "word token"]) -> Float[np.ndarray, "word width"]:
        params = self._params

        def dense(name: str, inputs: np.ndarray) -> np.ndarray:
            return inputs @ params[f"{name}.weight"].T + params[f"{name}.bias"]

        def normed(name: str, inputs: np.ndarray) -> np.ndarray:
            scores = (inputs - inputs.mean(-1, keepdims=True)) / inputs.std(-1, keepdims=True)
            return scores * params[f"{name}.LayerNorm.weight"] + params[f"{name}.LayerNorm.bias"]

        states = self._embedding[tokens] + params["embeddings.position_embeddings.weight"][: tokens.shape[1]]
        states = normed("embeddings", states + params["embeddings.token_type_embeddings.weight"][0])
        states = states.reshape(tokens.size, -1)
        for layer in (f"encoder.layer.{index}" for index in range(_LAYERS)):
            queries, keys, values = (
                dense(f"{layer}.attention.self.{name}", states).reshape(*tokens.shape, _HEADS, -1).swapaxes(1, 2)
                for name in ("query", "key", "value")
            )
            logits = queries @ keys.mT * queries.shape[-1] ** -0.5
            weights = np.exp(logits - logits.max(-1, keepdims=True))
            mixed = (weights / weights.sum(-1, keepdims=True) @ values).swapaxes(1, 2).reshape(states.shape)
            states = normed(f"{layer}.attention.output", states + dense(f"{layer}.attention.output.dense", mixed))
            hidden = dense(f"{layer}.intermediate.dense", states)
            hidden *= 0.5 + 0.5 * np.tanh(hidden * (0.7978846 + 0.0356774 * hidden * hidden))  # GELU.
            states = normed(f"{layer}.output", states + dense(f"{layer}.output.dense", hidden))
        return states.reshape(*tokens.shape, -1).mean(1)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _word_lists(encoder: Encoder) -> dict[str, list[str]]:
    """Most frequent first. The model's own pieces stand in for traditional Chinese and Thai, which wordfreq lacks."""
    import wordfreq

    lists = {code: wordfreq.top_n_list(code, _SEARCHED) for code in sorted(wordfreq.available_languages())}
    pieces = [encoder.splitter.id_to_piece(index).strip("▁") for index in range(len(encoder.splitter))]
    for code, letters in (("zh_Hant", "[\u4e00-\u9fff]{2,}"), ("th", "[\u0e00-\u0e7f]{3,}")):
        lists[code] = [piece for piece in pieces if re.fullmatch(letters, piece)]
    return {code: [word for word in words if word.isalpha() and len(word) <= 24] for code, words in lists.items()}


def _taught_words() -> list[str]:
    """Of the generator's phrases. Those of the languages that measure transfer are not consulted."""
    languages = sorted({market.language for market in markets() if market.weight})
    texts = (
        re.sub(r"\{\w+\}", " ", text) for code in languages for options in phrases(code).values() for text in options
    )
    return list(dict.fromkeys(word.lower() for text in texts for word in re.findall(r"[^\W\d_]{2,24}", text)))


def _chosen(encoder: Encoder, taught: list[str]) -> dict[str, str]:
    """For each spelling, its most frequent word."""
    seeds, offers = encoder.rough(taught)[::_SEED_STEP], [(0.0, word) for word in taught]
    for code, words in _word_lists(encoder).items():
        scale, rarity = _WIDER.get(code, 1), np.log(np.arange(len(words)) + 1000)
        akin = np.argsort(0.05 * rarity - (encoder.rough(words) @ seeds.T).max(1))[: int(_AKIN * scale)]
        ranks = {*range(min(int(_FREQUENT * scale), len(words))), *akin.tolist()}
        offers += [((rank + 1) / scale**2, words[rank]) for rank in ranks]
    return {spelling(word): word for _, word in sorted(offers, reverse=True)}


def reduced(vectors: Float[np.ndarray, "word width"], weights: Float[np.ndarray, " word"]) -> np.ndarray:
    """The leading principal components under `weights`, scaled to a variance of one on average."""
    centred = vectors - np.average(vectors, 0, weights)
    variances, axes = np.linalg.eigh((centred.T * weights) @ centred / weights.sum())
    return centred @ axes[:, ::-1][:, :N_DIMENSIONS] / np.sqrt(variances[-N_DIMENSIONS:].mean())


def write_table(path: str) -> None:
    encoder = Encoder()
    taught = _taught_words()
    chosen = _chosen(encoder, taught)
    words = list(chosen.values())
    # The few dimensions should tell the words of invoices apart, above all.
    vectors = reduced(encoder.vectors(words), np.where(np.isin(words, taught), 1, 0.05))
    stored = np.vstack([np.zeros(N_DIMENSIONS), np.round(vectors * STEPS_PER_UNIT).clip(-127, 127)]).astype(np.int8)
    np.savez(path, words=np.frombuffer("\n".join(["", *chosen]).encode(), np.uint8), vectors=stored)


if __name__ == "__main__":
    write_table(sys.argv[1])
