from tabjax.decode import piles
from tabjax.decode.page_signs import page_signs
from tabjax.training.fit_piles import fitted_weights
from tests.decode.test_piles import ITEMS, head, pile, whole


def documents(numbers):
    long = [[head(f"A-{n}"), ITEMS + f"Total {{amount_total {n * 3}.00}}"] for n in numbers[::2]]
    return long + [[whole(f"B-{n}", f"{n * 7}.50")] for n in numbers[1::2]]


def test_fitted_weights_split_other_documents_of_the_kind():
    weights = fitted_weights([[list(map(page_signs, pile(*texts))) for texts in documents(range(1000, 1020))]])
    unseen = documents(range(5000, 5006))
    found = piles.split(pile(*(text for texts in unseen for text in texts)), weights)
    assert list(map(len, found)) == list(map(len, unseen))
