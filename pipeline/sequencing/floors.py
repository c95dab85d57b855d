"""The least that each stage can cost, whatever the other stages do. Their sum bounds the objective."""

import time

import numpy as np

from pipeline.runtime.arrays import Floats, FloatTable
from pipeline.runtime.kernels import entry
from pipeline.sequencing.mix import Mix


def stage_floors(mix: Mix, work: float, deadline: float) -> np.ndarray:
    """The cost of the whole counts nearest to the ideal line, for stages 0 to the cycle's length.

    That is a closest-vector problem. Where it takes too many steps, the form's least eigenvalue gives a weaker floor.
    """
    floors, free = np.zeros(mix.length + 1), len(mix.names) - 1
    if not free:
        return floors
    basis = np.vstack([np.eye(free), -np.ones(free)])  # the last count follows from the stage
    reduced, orthonormal = basis.T @ mix.form @ basis, np.linalg.qr(basis)[0]
    eigenvalues = np.linalg.eigvalsh(orthonormal.T @ mix.form @ orthonormal)
    if eigenvalues[0] <= 1e-7 * eigenvalues[-1]:  # some change of mix is free, or too nearly so to compute with
        return floors
    triangle, shares = np.ascontiguousarray(np.linalg.cholesky(reduced).T), mix.shares
    steps, scratch = int(work / mix.length / free) + 4 * free, np.zeros((4, free + 1))
    for stage in range(1, mix.length // 2 + 1):
        if time.perf_counter() > deadline:
            break
        ideal = stage * shares
        floor = _nearest(triangle, ideal, steps, scratch)
        if floor < 0:
            floor = eigenvalues[0] * ((ideal - np.rint(ideal)) ** 2).sum()
        floors[stage] = floors[mix.length - stage] = floor  # what is left to build deviates as much as what is built
    return floors


@entry
def _nearest(triangle: FloatTable, ideal: Floats, steps: int, scratch: FloatTable) -> float:
    """The least |triangle @ (x - ideal)|² over whole x, by Schnorr-Euchner enumeration; -1 if the steps run out."""
    size, best = len(triangle), np.inf
    count, centre, stride, above = scratch[0], scratch[1], scratch[2], scratch[3]
    row, descended = size - 1, True
    above[size] = 0
    for _ in range(steps):
        if descended:
            shift = 0.0
            for column in range(row + 1, size):
                shift += triangle[row, column] * (count[column] - ideal[column])
            centre[row] = ideal[row] - shift / triangle[row, row]
            count[row] = np.rint(centre[row])
            stride[row] = 1 if centre[row] >= count[row] else -1
        above[row] = above[row + 1] + (triangle[row, row] * (count[row] - centre[row])) ** 2
        descended = row > 0 and above[row] < best
        if descended:
            row -= 1
            continue
        best = min(best, above[row])
        row += 1
        if row == size:
            return best
        count[row] += stride[row]  # zigzag outwards from the centre
        stride[row] = -stride[row] - np.sign(stride[row])
    return -1.0
