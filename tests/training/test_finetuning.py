from pathlib import Path

import pytest

from tabjax.datasets.corrections import Correction
from tabjax.training.finetuning import kept_aside, report_lines, why_worse


def group(errors, field_f1=(90.0, 90.0)):
    before, after = ({"field_f1": f1, "errors": count} for count, f1 in zip(errors, field_f1, strict=True))
    return {"documents": 5, "before": before, "after": after}


@pytest.mark.parametrize(
    ("groups", "cause"),
    [
        ({"taught": group((9, 0)), "kept_aside": group((2, 3))}, "kept aside rose from 2 to 3"),
        ({"taught": group((1, 2))}, "taught rose from 1 to 2"),
        ({"kept_aside": group((2, 0)), "general": group((0, 0), (90.0, 80.0))}, "lost 10.0 points"),
        ({"kept_aside": group((2, 2)), "general": group((0, 1), (90.0, 89.0))}, "is no worse"),
    ],
)
def test_the_verdict(groups, cause):
    assert cause in list(report_lines({"groups": groups, "worse": why_worse(groups)}))[-1]


def test_a_fifth_is_kept_aside_whatever_the_order():
    every = [Correction(Path(f"{n}.json"), {}, Path(f"{n}.pdf")) for n in range(10)]
    assert len(kept_aside(every, 0.2)) == 2 and kept_aside(every, 0.2) == kept_aside(every[::-1], 0.2)
    assert kept_aside(every[:4], 0.2) == []
