import numpy as np

from tabjax.geometry import walls


def test_a_caller_that_changes_its_walls_does_not_change_the_next_one_s():
    lines = np.array([[0, 5, 4, 5], [4, 5, 9, 5]], np.float32)
    walls.horizontal_walls(lines)[:] = 0
    assert walls.horizontal_walls(lines).tolist() == [[5, 0, 9]]
    lines[1, 2] = 12
    assert walls.horizontal_walls(lines).tolist() == [[5, 0, 12]]
