"""The released model, trained further on documents whose results you have corrected. See docs/fine-tuning.md.

tabjax train --config=finetune --data_dir=FOLDER --workdir=runs/mine
"""

from ml_collections import ConfigDict

from tabjax.configs.base import base_config
from tabjax.models.registry import RELEASED_WEIGHTS
from tabjax.models.weights import load_weights


def get_config() -> ConfigDict:
    return base_config(
        model="unified",
        # bfloat16 is slow on processors that lack instructions for it.
        network={**load_weights(RELEASED_WEIGHTS).network, "precision": "float32"},
        init_from="unified",
        data="corrections=12,synthetic_invoices:200=7,synthetic_reports:25=1",  # Generated pages limit forgetting.
        batch_words=1024,
        steps=200,
        checkpoint_every=100,
        log_every=50,
        learning_rate=3e-4,
        warmup_steps=10,
        schedule="hold",
        decay_share=0.5,
        # With these two keys, `tabjax train` ends by comparing the model before and after.
        kept_aside=0.2,  # The share of your documents that are not trained on, unless there is a validation/ folder.
        general_documents=40,  # Generated invoices and reports of other layouts.
    )
