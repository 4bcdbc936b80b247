"""A config's source, prepared outside the workflow."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from cohortrisk.config.root import Config
from cohortrisk.results import Tables


@contextmanager
def prepared(config: Config) -> Iterator[tuple[Config, Tables]]:
    """The config with its source's files, if it has one, in a temporary folder, and their accounts."""
    if config.source is None:
        yield config, {}
        return
    with TemporaryDirectory(prefix="cohortrisk-") as folder:
        _, accounts = config.source.chosen.prepare(Path(folder))
        yield config.with_folder(Path(folder)), accounts
