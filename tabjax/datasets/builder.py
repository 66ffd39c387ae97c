"""What the TFDS builders share: one feature, the cache folder, and reading pages back."""

from __future__ import annotations

import abc
import contextlib
import hashlib
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import tensorflow_datasets as tfds
from tensorflow_datasets.core.utils import gcs_utils
from tqdm import tqdm

from tabjax.datasets import record_files
from tabjax.datasets.encoding import decode_page, encode_page
from tabjax.errors import InputError
from tabjax.page import Page
from tabjax.system import locks
from tabjax.system.cache import cache_dir

gcs_utils._is_gcs_disabled = True  # TFDS has no public switch for its look-ups in Google Cloud Storage.


def _listing_digest(folder: Path) -> str:
    """Of the names and sizes of the files: enough to tell copies of a set apart without reading them."""
    listing = sorted(
        (str(file.relative_to(folder)), file.stat().st_size) for file in folder.rglob("*") if file.is_file()
    )
    return hashlib.sha256(repr(listing).encode()).hexdigest()[:10]


class PageSource(Sequence[Page]):
    """Random access to a prepared split. It pickles, so grain's worker processes can read it."""

    def __init__(self, folder: Path, split: str) -> None:
        self._folder, self._split = folder, split
        self._records = tfds.builder_from_directory(folder).as_data_source(split)

    def __reduce__(self) -> tuple[type, tuple[Path, str]]:
        return type(self), (self._folder, self._split)

    def __len__(self) -> int:
        return len(self._records)

    def __getitem__(self, index: Any) -> Any:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return [self[i] for i in chosen]
        return decode_page(self._records[chosen]["page"])

    def __repr__(self) -> str:
        return f"PageSource({'/'.join(self._folder.parts[-3:])}, {self._split})"


class PageBuilder(tfds.core.GeneratorBasedBuilder):
    """A data set whose examples are packed pages, kept in the order in which they are made."""

    VERSION = tfds.core.Version("1.0.0")  # Raise it whenever the pages or their labels change.
    SPLITS: ClassVar[tuple[str, ...]]
    HOMEPAGE: ClassVar[str | None] = None
    CREDIT: ClassVar[str]
    LICENCE: ClassVar[str]
    code_path = Path(__file__)  # TFDS would find it with importlib_resources, which it does not install.

    def __init__(self, variant: str) -> None:
        config = tfds.core.BuilderConfig(name=variant)
        super().__init__(data_dir=cache_dir(), config=config, file_format=record_files.FILE_FORMAT)

    @abc.abstractmethod
    def split_pages(self, downloads: tfds.download.DownloadManager) -> Mapping[str, Iterable[Page]]:
        """The pages of each split."""

    @classmethod
    def prepared_variants(cls) -> list[str]:
        return sorted(path.parent.name for path in (cache_dir() / cls.name).glob(f"*/{cls.VERSION}"))

    def prepare(self) -> None:
        if self.is_prepared():
            return
        folder = Path(self.data_dir).parent
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock = locks.lock(folder / "lock")  # Runs that start together prepare the set once.
        except OSError as error:
            raise InputError(f"{cache_dir()}: {error.strerror}; set TABJAX_CACHE to a writable folder") from error
        with lock, contextlib.redirect_stdout(io.StringIO()):  # What TFDS prints is of no use to users.
            if self.is_prepared():
                self.info.read_from_directory(self.data_dir)
            else:
                self.download_and_prepare(download_config=tfds.download.DownloadConfig(try_download_gcs=False))

    def pages(self, split: str) -> Sequence[Page]:
        self.prepare()
        if split not in self.info.splits:
            raise InputError(f"{self.name}: this copy has no pages in the {split} split")
        return PageSource(Path(self.data_dir), split)

    def _create_builder_config(self, builder_config: Any, version: Any) -> tfds.core.BuilderConfig:
        return builder_config  # Configs are named for their content, and TFDS warns of each that it does not know.

    def _info(self) -> tfds.core.DatasetInfo:
        return tfds.core.DatasetInfo(
            builder=self,
            description=self.__doc__,
            features=tfds.features.FeaturesDict({"page": tfds.features.Tensor(shape=(), dtype=np.str_)}),
            homepage=self.HOMEPAGE,
            citation=self.CREDIT,
            license=self.LICENCE,
            disable_shuffling=True,
        )

    def _split_generators(self, dl_manager: tfds.download.DownloadManager) -> dict[str, Iterator]:
        return {split: self._generate_examples(pages) for split, pages in self.split_pages(dl_manager).items()}

    def _generate_examples(self, pages: Iterable[Page]) -> Iterator[tuple[int, dict[str, bytes]]]:
        for key, page in enumerate(pages):
            yield key, {"page": encode_page(page)}

    def _generate_splits(self, dl_manager: tfds.download.DownloadManager, _config: Any) -> list[tfds.core.SplitInfo]:
        """Streams each split into one file. TFDS's own writer buffers it, and needs TensorFlow beyond a gigabyte."""
        splits = []
        for name, examples in self._split_generators(dl_manager).items():
            template = self._get_filename_template(split_name=name)
            path = template.sharded_filepath(shard_index=0, num_shards=1)
            counted = tqdm(examples, name, unit="page", leave=False, disable=None)
            records = (self.info.features.serialize_example(example) for _, example in counted)
            if count := record_files.write_records(path, records):
                size = path.stat().length
                splits.append(tfds.core.SplitInfo(name, [count], num_bytes=size, filename_template=template))
        return splits


class FolderBuilder(PageBuilder):
    """A public set, read from its folder in `data_dir`. Each distinct copy is prepared separately."""

    PATTERN: ClassVar[str]  # Matches one file per document in the set's folder.

    def __init__(self, data_dir: Path | None = None) -> None:
        self._folder = self.find_folder(data_dir) if data_dir else None
        if self._folder:
            super().__init__(_listing_digest(self._folder))
        else:
            copies = self.prepared_variants()
            super().__init__(copies[0] if len(copies) == 1 else "download")

    @classmethod
    def find_folder(cls, data_dir: Path) -> Path:
        for folder in (data_dir / cls.name, data_dir):
            if any(folder.glob(cls.PATTERN)):
                return folder
        raise InputError(f"{data_dir / cls.name}: no {cls.PATTERN} here; {cls.name} comes from {cls.HOMEPAGE}")

    def download(self, downloads: tfds.download.DownloadManager) -> Path:
        raise InputError(f"{self.name}: give --data_dir, a folder that holds {self.name}/ from {self.HOMEPAGE}")

    @abc.abstractmethod
    def split_files(self, folder: Path) -> Mapping[str, Sequence[Path]]:
        """For each split, the documents' files that match PATTERN."""

    @abc.abstractmethod
    def read(self, path: Path) -> Iterable[Page]:
        """The labelled pages of one document."""

    def split_pages(self, downloads: tfds.download.DownloadManager) -> dict[str, Iterable[Page]]:
        folder = self._folder or self.download(downloads)
        with _naming(folder):
            return {split: self._read_all(paths) for split, paths in self.split_files(folder).items() if paths}

    def _read_all(self, paths: Sequence[Path]) -> Iterator[Page]:
        for path in paths:
            with _naming(path):
                yield from self.read(path)


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Turns what a missing or damaged file causes into one line that names it."""
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{error.filename or path}: {error.strerror or error}") from error
    except (SyntaxError, ValueError, LookupError) as error:  # XML's ParseError is a SyntaxError.
        raise InputError(f"{path}: it or a file that goes with it is malformed: {error!r}") from error
