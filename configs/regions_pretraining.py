"""The region network's first stage, without rvlcdip: about 13 minutes on one core that multiplies in bfloat16.

    tabjax train --config=regions_pretraining --workdir=runs/regions_pretraining --data_dir=DATA

On other processors, add --config.network.precision=float32.
"""

from ml_collections import ConfigDict

from tabjax.configs.base import base_config


def get_config() -> ConfigDict:
    return base_config(
        model="regions",
        network=dict(members=4, width=96, layers=4, precision="bfloat16"),
        data="deepcpcfg_extended=6,synthetic_invoices:20000=5",
        validation="rvlcdip",
        batch_pages=8,
        steps=4000,
        checkpoint_every=1000,
        log_every=200,
        optimizer="muon",
        learning_rate=4e-3,
        weight_decay=0.1,
        warmup_steps=40,
        schedule="hold",
        decay_share=0.7,
    )
