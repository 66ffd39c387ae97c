"""The released region network, after regions_pretraining: about 3 minutes on one core.

    tabjax train --config=regions --workdir=runs/regions --data_dir=DATA

It starts from the workdir runs/regions_pretraining; --config.init_from names another.
"""

from ml_collections import ConfigDict

from tabjax.configs import regions_pretraining


def get_config() -> ConfigDict:
    config = regions_pretraining.get_config()
    config.update(
        data="rvlcdip/train_disjoint=6,deepcpcfg_extended=2,synthetic_invoices:20000=1",
        init_from="runs/regions_pretraining",
        steps=800,
        checkpoint_every=400,
        learning_rate=1.2e-3,
    )
    return config
