"""Where the packaged analyses, datasets and templates are."""

from pathlib import Path


def bundled(folder: str) -> Path:
    """Inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    installed = package / "_bundled" / folder
    return installed if installed.is_dir() else package.parent / folder
