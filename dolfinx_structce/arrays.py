"""The array type of all annotations, and the array helpers that several layers share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

type Array = NDArray[Any]


def ranges(first: Array, count: Array) -> Array:
    """The concatenated ranges first, ..., first + count − 1."""
    return np.arange(count.sum()) + np.repeat(first - np.cumsum(count) + count, count)


def unit(vectors: Array) -> Array:
    """The vectors along the last axis, at unit length."""
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def labels(count: int, a: Array, b: Array) -> Array:
    """Number the groups into which the links from a to b join `count` items, from 0."""
    # Hook and compress: SciPy's graph module would add a tenth to a short run's time to import.
    label = np.arange(count)
    while (label[a] != label[b]).any():
        np.minimum.at(label, np.maximum(label[a], label[b]), np.minimum(label[a], label[b]))
        while (label != label[label]).any():
            label = label[label]
    return np.unique(label, return_inverse=True)[1]
