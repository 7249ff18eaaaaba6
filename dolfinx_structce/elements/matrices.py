"""Products and solves of the kernels' small matrices."""

import numpy as np

from ..arrays import Array
from .compiling import compiled, plain


@compiled
def solve_positive(matrix: Array, right: Array) -> None:
    """Overwrite `right` with matrix⁻¹ right. A call of LAPACK is not worth it for a 7 × 7."""
    size = len(matrix)
    for pivot in range(size):
        for row in range(size):
            if row != pivot:
                factor = matrix[row, pivot] / matrix[pivot, pivot]
                for column in range(size):
                    matrix[row, column] -= factor * matrix[pivot, column]
                for column in range(right.shape[1]):
                    right[row, column] -= factor * right[pivot, column]
    for row in range(size):
        for column in range(right.shape[1]):
            right[row, column] /= matrix[row, row]


@compiled
def product(left: Array, right: Array) -> Array:
    """left @ right for small matrices, skipping the zeros of `left`."""
    result = np.zeros((left.shape[0], right.shape[1]))
    for i in range(left.shape[0]):
        for k in range(left.shape[1]):
            factor = left[i, k]
            if factor != 0.0:
                for j in range(right.shape[1]):
                    result[i, j] += factor * right[k, j]
    return result


@plain
def fill_product(result: Array, matrix: Array, values: Array) -> None:
    """result = matrix values. The matrix may have more columns than there are values."""
    for i in range(len(result)):
        total = 0.0
        for j in range(len(values)):
            total += matrix[i, j] * values[j]
        result[i] = total


@plain
def add_transposed(result: Array, matrix: Array, values: Array) -> None:
    """result += matrixᵀ values."""
    for i in range(len(values)):
        for j in range(len(result)):
            result[j] += values[i] * matrix[i, j]


@compiled
def add_inner(result: Array, weight: float, left: Array, right: Array) -> None:
    """result += weight leftᵀ right."""
    for k in range(left.shape[0]):
        for i in range(left.shape[1]):
            factor = weight * left[k, i]
            if factor != 0.0:
                for j in range(right.shape[1]):
                    result[i, j] += factor * right[k, j]
