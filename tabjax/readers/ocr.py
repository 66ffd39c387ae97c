"""RapidOCR's two networks: one finds lines of text, the other reads them.

They are run from the files in RapidOCR's wheel. Its own pipeline would fetch a missing model from the network, pads
short lines to several times their width, and drops the positions that word boxes need.
"""

from __future__ import annotations

import dataclasses
import functools
import importlib.util
import os
from pathlib import Path

import cv2
import numpy as np
import onnxruntime
from jaxtyping import Float, Int, UInt8

_DETECTION_PIXELS = 1_500_000  # A4 at about 125 dpi.
_LEAST_LINE_HEIGHT = 15  # Pixels, as the detector sees them. Lower lines run together.
_TEXT_PROBABILITY, _LINE_PROBABILITY = 0.3, 0.5
_GROWTH = 1.6  # The detector marks a line's core, shrunk by about this times its area over its perimeter.
_LINE_HEIGHT, _LONGEST_LINE = 48, 6000


@dataclasses.dataclass(frozen=True)
class Reading:
    """The characters of one line, without its spaces."""

    text: str
    positions: Float[np.ndarray, " character"]  # Pixels from the left.
    spaces: Float[np.ndarray, " pair"]  # The probability of a space between neighbours.
    certainties: Float[np.ndarray, " character"]

    @property
    def confidence(self) -> float:
        return float(self.certainties.mean()) if self.text else 0.0


def find_lines(image: UInt8[np.ndarray, "y x"], quick: bool = False) -> Int[np.ndarray, "line 4"]:
    """Loose boxes around runs of text on a page without skew. A `quick` look misses small print."""
    scale = min((_DETECTION_PIXELS / image.size) ** 0.5, 1.5)
    if quick:
        return _detect(image, scale / 2)
    lines = _detect(image, scale)
    small_print = len(lines) and np.median((lines[:, 2:] - lines[:, :2]).min(1)) * scale < _LEAST_LINE_HEIGHT
    return _detect(image, 1.5 * scale) if small_print and scale < 1 else lines


def _detect(image: UInt8[np.ndarray, "y x"], scale: float) -> Int[np.ndarray, "line 4"]:
    size = [max(round(side * scale / 32), 1) * 32 for side in image.shape[::-1]]
    probability = _run("det", cv2.resize(image, size, interpolation=cv2.INTER_AREA))[0]
    cores = cv2.dilate((probability > _TEXT_PROBABILITY).astype(np.uint8), np.ones((2, 2), np.uint8))
    _, labels, stats, _ = cv2.connectedComponentsWithStats(cores, connectivity=4)
    likely = np.bincount(labels.ravel(), probability.ravel())[1:] / stats[1:, 4] >= _LINE_PROBABILITY
    x, y, width, height, _ = stats[1:][likely & (stats[1:, 2:4].min(1) >= 3)].T
    margin = _GROWTH * (width - 1) * (height - 1) / (2 * (width + height - 2)) - 0.5
    boxes = np.stack([x - margin, y - margin, x + width + margin, y + height + margin], 1)
    limit = np.tile(image.shape[::-1], 2)
    return (boxes * limit / np.tile(size, 2)).round().clip(0, limit).astype(int)


def read_line(crop: UInt8[np.ndarray, "y x"]) -> Reading:
    width = int(np.clip(round(crop.shape[1] * _LINE_HEIGHT / crop.shape[0] / 8) * 8, 16, _LONGEST_LINE))
    shrinking = crop.shape[0] > _LINE_HEIGHT
    frames = _run("rec", cv2.resize(crop, (width, _LINE_HEIGHT), None, 0, 0, cv2.INTER_AREA if shrinking else 1))
    alphabet, best = _alphabet(), frames.argmax(1)
    # CTC: a character holds one or more frames in a row. Class 0 is no character, and the last is the space.
    firsts = np.flatnonzero(np.diff(best, prepend=-1))
    middles = (firsts + np.append(firsts[1:], len(best))) / 2
    printed = np.array([bool(alphabet[kind].strip()) for kind in best[firsts]])
    firsts = firsts[printed]
    return Reading(
        text="".join(alphabet[kind][0] for kind in best[firsts]),
        positions=middles[printed] * crop.shape[1] / len(best),
        spaces=np.maximum.reduceat(frames[:, -1], firsts)[:-1] if len(firsts) else np.zeros(0),
        certainties=np.maximum.reduceat(frames.max(1), np.flatnonzero(np.diff(best, prepend=-1)))[printed],
    )


def _run(network: str, image: UInt8[np.ndarray, "y x"]) -> np.ndarray:
    session = _session(network)
    batch = np.repeat((image.astype(np.float32) / 127.5 - 1)[None, None], 3, axis=1)
    return session.run(None, {session.get_inputs()[0].name: batch})[0][0]


@functools.cache
def _alphabet() -> list[str]:
    return ["", *_session("rec").get_modelmeta().custom_metadata_map["character"].splitlines(), " "]


@functools.cache
def _session(network: str) -> onnxruntime.InferenceSession:
    package = importlib.util.find_spec("rapidocr")
    files = sorted(Path(package.origin).parent.glob(f"models/*_{network}_*.onnx")) if package and package.origin else []
    if not files:
        raise ImportError("RapidOCR and its models are not installed")
    options = onnxruntime.SessionOptions()
    options.log_severity_level = 3
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    if hasattr(os, "sched_getaffinity"):  # Left alone, it starts a thread for each core of the host.
        options.intra_op_num_threads = min(len(os.sched_getaffinity(0)), 8)
    onnxruntime.disable_telemetry_events()
    return onnxruntime.InferenceSession(files[0], options, providers=["CPUExecutionProvider"])
