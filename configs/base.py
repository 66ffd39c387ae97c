"""The keys that every experiment has, and their defaults."""

from ml_collections import ConfigDict


def base_config(**changes: object) -> ConfigDict:
    """The defaults with `changes`, which may add keys for a model's own task."""
    defaults = dict(
        model="",  # A name in tabjax.training.tasks.
        network={},  # The fields of the model's Flax module.
        data="",  # NAME[/SPLIT][=WEIGHT],... Weights are shares of the pages drawn; the split defaults to train.
        validation="",  # NAME[/SPLIT],... The split defaults to validation.
        validation_pages=64,  # At most this many of each, evenly spread.
        cache_examples=False,  # Build each page's graph once and keep it in memory, without augmentation.
        data_workers=-1,  # Processes that build a host's examples. -1 is none on a CPU, else its free cores up to 16.
        batches_per_step=0,  # Their gradients are averaged. 0 is one for each device that the run starts on.
        steps=1000,
        checkpoint_every=500,  # Also the pace of validation.
        log_every=50,
        keep="last",  # Which parameters weights.npz holds: last, or best by mean validation loss.
        patience=0,  # Stop after this many validations in a row without a new lowest mean loss; 0 never does.
        optimizer="adamw",  # sgd, adamw or muon.
        learning_rate=1e-3,
        momentum=0.9,  # Also Adam's first decay rate.
        adam_b2=0.99,  # Adam's second decay rate.
        weight_decay=0.0,
        clip_norm=1.0,  # Of all gradients together; 0 is no clipping.
        warmup_steps=0,
        schedule="constant",  # constant, cosine, or hold: constant, then linearly to 0 over the last `decay_share`.
        decay_share=0.3,
        seed=0,
        init_from="",  # A weights file, a workdir or "unified", whose parameters start the run.
    )
    return ConfigDict({**defaults, **changes})


def sweep_config(method: str, trials: int = 0, metric: str = "loss", maximize: bool = False, **space: object) -> dict:
    """A value for `config.sweep`.

    Args:
        method: "grid" for every combination, or "search" for Optuna's TPE with median pruning.
        trials: How many to run; 0 is the whole grid.
        metric: A validation scalar. Trials are ranked by its mean over the validation sets.
        maximize: Whether more of it is better.
        space: Keys of the config, nested as there. Each is a tuple of choices or, in a search, the text
            "linear LOW HIGH" or "log LOW HIGH".
    """
    return dict(method=method, trials=trials, metric=metric, maximize=maximize, space=space)
