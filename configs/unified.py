"""The released model's first network: about two hours on one core of an Intel Xeon that multiplies in bfloat16.

    tabjax train --config=unified --workdir=runs/unified --data_dir=DATA

On other processors, add --config.network.precision=float32.
"""

from ml_collections import ConfigDict

from tabjax.configs.base import base_config


def get_config() -> ConfigDict:
    return base_config(
        model="unified",
        network=dict(width=128, layers="mfmbfmcfmfmbfmf", precision="bfloat16"),
        data="synthetic_reports:3000=26,synthetic_invoices:20000=52,ties=16,"
        "ctdar=3,docbank=0.5,rvlcdip/train_disjoint=4,deepcpcfg_extended=11",
        validation="synthetic_reports:3000,synthetic_invoices:20000,ties,ctdar,rvlcdip,deepcpcfg_extended",
        batch_words=2560,
        steps=20_000,
        checkpoint_every=2000,
        log_every=200,
        optimizer="muon",
        learning_rate=2.5e-3,
        momentum=0.95,
        weight_decay=0.06,
        warmup_steps=100,
        schedule="hold",
        decay_share=0.7,
    )
