"""Qasim's picture size, batch and learning rate, for an accelerator. The paper gives no length: this is one epoch.

tabjax train --config=qasim_paper --workdir=runs/qasim_paper --config.network.interaction=dgcnn|gravnet|fcnn

Add --config.adam_b2=0.999 for Adam as the authors' code has it.
"""

from ml_collections import ConfigDict

from tabjax.configs.qasim import qasim_config


def get_config() -> ConfigDict:
    config = qasim_config("dgcnn")
    config.update(
        network=dict(image_size=256, precision="float32"),
        validation_pages=200,
        batch_tables=25,
        batch_words=2560,
        steps=20_000,
        learning_rate=1e-4,
        clip_norm=0.0,
        warmup_steps=0,
        schedule="constant",
    )
    return config
