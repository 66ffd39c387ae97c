"""What learned adjacency and the powers of A give: four small networks on real tables, in 12 minutes of one core.

    tabjax sweep --config=sweep_ablation --workdir=runs/ablation --data_dir=DATA

docs/architecture.md has the result.
"""

from ml_collections import ConfigDict

from tabjax.configs import unified
from tabjax.configs.base import sweep_config


def get_config() -> ConfigDict:
    config = unified.get_config()
    config.network.update(width=64, layers="mfmbfmf", hidden=96, message_size=16, token_size=8, pair_size=32)
    config.update(data="tagged", validation="tagged/validation", validation_pages=450, batch_words=1280, steps=800)
    config.update(checkpoint_every=800, learning_rate=5e-3, warmup_steps=20)
    config.sweep = sweep_config("grid", network=dict(powers=("", "248"), learned_adjacency=(False, True)))
    return config
