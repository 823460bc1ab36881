"""Files that are replaced whole or not at all."""

import json
import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np


def json_text(answer: Mapping[str, Any]) -> str:
    """With a line for each key, as the command has it."""

    def compact(value: Any) -> str:
        return json.dumps(value, separators=(",", ":"), default=np.ndarray.tolist)

    lines = (f'  "{key}": {compact(value)}' for key, value in answer.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def replace(path: Path, text: str) -> None:
    """Writes beside the target and renames. Links are followed, and permissions kept."""
    target = path.resolve()
    part = target.with_name(f".sparsact{os.urandom(6).hex()}")
    try:
        with part.open("x", encoding="utf-8", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, part)
        part.replace(target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        part.unlink(missing_ok=True)
