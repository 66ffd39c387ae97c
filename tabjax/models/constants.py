"""The constants that the Flax modules share with their NumPy twins in `inference`."""

from tabjax.page import FIELD_NAMES, ITEM_ROLES, REGION_KINDS

WORD_HEADS = {
    "table": 1,
    "header": 1,
    "line_items": 1,
    "spans": 2,
    "fields": len(FIELD_NAMES),
    "item_roles": len(ITEM_ROLES) + 1,
    "regions": len(REGION_KINDS),
    "region_reach": 4,  # asinh of the distance, in text heights, from each side of the word to its region's.
}
FIELD_LOG_ODDS = -5.0  # That a word is a given field, before any training.
LAYERS, POWERS = "mfmbfmcfmfmbfmf", "248"  # Of `unified`, where its settings name none.

REGION_HEADS = 4  # Of attention in the region network; also one for each side of a region.
REGION_HEAD_SIZE = 16
EXCLUDED = -1e4  # A logit that rules a pair out.
