"""On a first run, the kernels that every run needs are compiled while the files are read."""

import numpy as np

from feapost.core.cycles.assess import assess_cycle
from feapost.geometry.hot_spots import find_hot_spots
from feapost.model.mesh import Cell, Mesh
from feapost.model.method import Method
from feapost.model.strength import Reduction, Strength
from feapost.runtime.kernels.running import rehearse_if_cold


def _assess_a_node() -> None:
    cases = [np.ones((1, 6)), np.zeros((1, 6))]
    assess_cycle(cases, Strength(1, 1, 0, 0), Reduction(), Method())


def _join_two_basins() -> None:
    lines, nodes = np.full(2, Cell.LINE, np.uint8), np.array([0, 1, 1, 2], np.int32)
    mesh = Mesh(np.arange(3), np.eye(3), lines, np.array([0, 2, 4]), nodes)
    find_hot_spots(mesh, np.array([1.0, 1.02, 1.01]), 2, 2.0)


def rehearse() -> None:
    rehearse_if_cold(_assess_a_node, _join_two_basins)
