"""The released model's second stage: more tables, at a constant rate, and more weight on the kind of document.

tabjax train --config=unified_stage2 --workdir=runs/stage2 --data_dir=DATA
"""

from ml_collections import ConfigDict

from tabjax.configs import unified

_GENERATED = "synthetic_invoices:14000=150,synthetic_reports:1200=55,ties=75"
_REAL_TABLES = "tagged=150,ctdar=12,doclaynet=9,docbank=2"
_REAL_BILLS = "cord=22,sroie=18,receipts=28,deepform=6,deepcpcfg_extended=24,rvlcdip/train_disjoint=12"


def get_config() -> ConfigDict:
    config = unified.get_config()
    config.update(
        data=f"{_GENERATED},{_REAL_TABLES},{_REAL_BILLS}",
        init_from="runs/unified",
        loss_weights=dict(kinds=50.0),
        steps=4400,
        checkpoint_every=250,
        learning_rate=2e-3,
        schedule="constant",
        seed=1,
    )
    return config
