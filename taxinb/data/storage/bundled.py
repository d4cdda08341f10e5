"""The notebooks and instances that come with the package."""

from pathlib import Path

from taxinb.data.formats.files import make_folder, write_atomically

_PACKAGE = Path(__file__).resolve().parents[2]

# A wheel carries both folders inside the package; a checkout has them beside it.
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
INSTANCES = ROOT / "instances"
NOTEBOOKS = ROOT / "notebooks"

_FAMILIES = ["tiny", "small", "medium", "large", "very-large", "tuning"]


def instance_names() -> list[str]:
    """The names that `load` knows, from the smallest family to the largest, then the tuning set.

    >>> instance_names()[:3]
    ['tiny', 'small-1', 'small-2']
    """
    return [path.stem for name in _FAMILIES for path in sorted(INSTANCES.glob(f"{name}*.json"))]


def copy_course(folder: Path) -> list[Path]:
    """Copy the lessons that `folder` lacks, and return those that differ from ours.

    A file that exists is never touched: it may hold a student's work.
    """
    make_folder(folder)
    kept = []
    for source in sorted([*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("*.md")]):
        target = folder / source.name
        if not target.exists() and not target.is_symlink():
            write_atomically(target, source.read_bytes())
        elif not target.is_file() or target.read_bytes() != source.read_bytes():
            kept.append(target)
    return kept
