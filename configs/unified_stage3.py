"""The released model's last stage, which adds the specimens and lets the rate fall to 0.

tabjax train --config=unified_stage3 --workdir=runs/stage3 --data_dir=DATA

docs/benchmarks.md has its figures.
"""

from ml_collections import ConfigDict

from tabjax.configs import unified_stage2

_GENERATED = "specimens:5=215,synthetic_invoices:14000=125,synthetic_reports:1200=36,ties=62"
_REAL_TABLES = "tagged=112,ctdar=8,doclaynet=6,docbank=1"
_REAL_BILLS = "cord=19,sroie=15,receipts=28,deepform=6,deepcpcfg_extended=23,rvlcdip/train_disjoint=11"


def get_config() -> ConfigDict:
    config = unified_stage2.get_config()
    config.update(
        data=f"{_GENERATED},{_REAL_TABLES},{_REAL_BILLS}",
        init_from="runs/stage2",
        steps=5200,
        checkpoint_every=500,
        schedule="hold",
        decay_share=0.75,
        seed=2,
    )
    return config
