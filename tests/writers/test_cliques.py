import numpy as np

from tabjax.decode.tables.cliques import sharing
from tabjax.page import Page
from tabjax.writers.cliques import ADJACENT, APART, CHOSEN, groups_picture, neighbours_picture

# A heading over two words, on a blank image.
BOXES = np.array([[100, 100, 300, 120], [100, 140, 180, 160], [220, 140, 300, 160]], float)
PAGE = Page(1700, 400, ("both", "left", "right"), BOXES, image=np.full((400, 1700), 255, np.uint8))
ADJACENCY = sharing(np.zeros(3, int), np.array([[0, 0, 0, 1], [1, 1, 0, 0], [1, 1, 1, 1]]))


def colours(picture, panel):
    """At the heading's two ends, and at the two words below."""
    return [picture.getpixel((x, y + panel * picture.height // 3)) for y in (70, 110) for x in (50, 200)]


def test_a_spanning_word_is_striped_with_its_columns_colours():
    picture = groups_picture(PAGE, ADJACENCY)
    rows, columns = colours(picture, 1), colours(picture, 2)
    assert rows[0] == rows[1] != rows[2] == rows[3]
    assert columns[0] == columns[2] != columns[1] == columns[3]


def test_neighbours_of_one_word():
    picture = neighbours_picture(PAGE, ADJACENCY, 1)
    assert colours(picture, 1) == [APART, APART, CHOSEN, ADJACENT]
    assert colours(picture, 2) == [ADJACENT, ADJACENT, CHOSEN, APART]
