"""The workspace's own JSON files. Each holds its checksum, so that a damaged one is never believed."""

import hashlib
import json
from pathlib import Path
from typing import Any

from cohortrisk.atomic import write_text


def digest(content: str) -> str:
    return hashlib.sha256(content.encode()).hexdigest()


def write_sealed(path: Path, content: Any) -> None:
    write_text(path, json.dumps({"sha256": digest(json.dumps(content)), "content": content}))


def read_sealed(path: Path) -> Any | None:
    """What was written, or None if the file is absent, cut short or edited."""
    try:
        sealed = json.loads(path.read_bytes())
        return sealed["content"] if sealed["sha256"] == digest(json.dumps(sealed["content"])) else None
    except (OSError, ValueError, KeyError, TypeError):
        return None
