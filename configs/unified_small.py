"""A small `unified` on real tables alone, for trying an idea in minutes on a CPU; see docs/extending.md.

tabjax train --config=unified_small --workdir=runs/baseline --data_dir=DATA
"""

from ml_collections import ConfigDict

from tabjax.configs import unified


def get_config() -> ConfigDict:
    config = unified.get_config()
    config.update(
        network=dict(width=64, hidden=96, layers="mfmbfmcf"),
        data="tagged",
        validation="tagged",
        batch_words=1280,
        steps=1500,
        checkpoint_every=500,
        warmup_steps=30,
    )
    return config
