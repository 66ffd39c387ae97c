import numpy as np
import pytest

from tabjax.datasets.catalogue import local_folder
from tabjax.errors import InputError
from tabjax.system import buckets
from tests.training import toy

RUN = "gs://bucket/run"


def test_a_run_in_a_bucket_outlives_its_machine(bucket, tmp_path, monkeypatch):
    settings, write = dict(optimizer="sgd", steps=12, checkpoint_every=3), bucket.open

    def cut_off(path, mode):
        if path.endswith("checkpoints/9.zip"):
            raise ConnectionError("lost")
        return write(path, mode)

    with monkeypatch.context() as patch, pytest.raises(InputError, match=f"{RUN}/checkpoints/9.zip: ConnectionError"):
        patch.setattr(bucket, "open", cut_off)
        toy.run(RUN, **settings)
    with pytest.raises(InputError, match=f"{RUN}: holds a run with config.seed=0"):
        toy.run(RUN, **settings, seed=1)
    seen = []
    toy.run(RUN, toy.with_batch_hook(8, seen.append), **settings)
    assert not seen  # Only six steps were left.
    toy.run(tmp_path, **settings)
    np.testing.assert_array_equal(toy.params(RUN), toy.params(tmp_path))
    assert bucket.find("bucket/run/checkpoints") == ["/bucket/run/checkpoints/12.zip", "/bucket/run/checkpoints/9.zip"]
    assert any(b"train/loss" in bucket.cat(file) for file in bucket.find("bucket/run/tensorboard"))

    bucket.pipe("bucket/run/checkpoints/12.zip", b"PK")
    with pytest.raises(InputError, match=f"{RUN}/checkpoints/12.zip: damaged"):
        toy.run(RUN, **settings)


def test_data_in_a_bucket_is_copied_and_kept_up_to_date(bucket):
    bucket.pipe({"bucket/data/set/a.json": b"1", "bucket/data/set/a.pdf": b"%PDF", "bucket/data/old/b": b""})
    folder = local_folder("gs://bucket/data")
    assert (folder / "set/a.pdf").read_bytes() == b"%PDF"
    bucket.pipe("bucket/data/set/a.json", b"2")
    bucket.rm("bucket/data/old/b")
    buckets.download_tree("gs://bucket/data", folder)
    assert {path.name: path.read_bytes() for path in folder.glob("*/*")} == {"a.json": b"2", "a.pdf": b"%PDF"}
    with pytest.raises(InputError, match="gs://bucket/none: no such folder"):
        local_folder("gs://bucket/none")
