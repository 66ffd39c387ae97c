"""The first stage of the released network, from random weights: about 90 minutes on two cores of an AMD EPYC.

    tabjax train --config=unified --workdir=runs/unified --data_dir=DATA

unified_stage2 and unified_stage3 follow it.
On TPUs, GPUs and processors with AMX, add --config.network.precision=bfloat16.
"""

from ml_collections import ConfigDict

from tabjax.configs.base import base_config

_GENERATED = "synthetic_invoices:14000=230,synthetic_reports:1200=42,ties=36"
_REAL_TABLES = "tagged=92,ctdar=9,doclaynet=5,docbank=1"
_REAL_BILLS = "cord=30,sroie=20,receipts=30,deepform=7,deepcpcfg_extended=28,rvlcdip/train_disjoint=13"


def get_config() -> ConfigDict:
    return base_config(
        model="unified",
        network=dict(
            version=2,
            width=128,
            layers="mfmbfmcfmfmbfmf",
            hidden=192,
            message_size=24,
            token_size=32,
            powers="248",
            learned_adjacency=True,
            precision="float32",
        ),
        data=f"{_GENERATED},{_REAL_TABLES},{_REAL_BILLS}",
        validation="tagged/fitting,receipts/fitting,deepcpcfg_extended",
        validation_pages=40,
        batch_words=2560,
        steps=8800,
        checkpoint_every=500,
        log_every=100,
        optimizer="muon",
        learning_rate=3e-3,
        momentum=0.93,
        weight_decay=0.06,
        warmup_steps=60,
        schedule="hold",
        decay_share=0.6,
    )
