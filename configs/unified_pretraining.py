"""The released network's first stage: the geometry of real tables, in about 15 minutes of one core.

tabjax train --config=unified_pretraining --workdir=runs/unified_pretraining --data_dir=DATA
"""

from ml_collections import ConfigDict

from tabjax.configs.base import base_config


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
            precision="float32",  # bfloat16 is faster on TPUs, GPUs and processors with AMX.
        ),
        data="tagged=40,ties=22,doclaynet=2,cord=12,sroie=8",
        validation="tagged/fitting",
        meanings=False,
        batch_words=2560,
        steps=1000,
        checkpoint_every=1000,
        log_every=100,
        optimizer="muon",
        learning_rate=3e-3,
        momentum=0.9,
        weight_decay=0.06,
        warmup_steps=40,
    )
