import numpy as np

from tabjax.readers.ocr import joined_across_ink


def test_a_line_is_joined_across_a_stamp_but_not_across_paper_or_a_rule():
    page = np.full((100, 500), 240, np.uint8)
    page[:, 95:135] = page[:, 195:235] = page[:, 314:317] = 60
    line = [[10, 10, 100, 30], [130, 11, 200, 32], [230, 10, 300, 30], [330, 10, 380, 30], [410, 10, 480, 30]]
    below = [[130, 60, 200, 80]]
    joined = joined_across_ink(page, np.array(line[::-1] + below))
    assert sorted(joined.tolist()) == [[10, 10, 300, 32], *below, *line[3:]]
