"""Where conf/ and data/ are: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_HOME = _PACKAGE if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent

CONF = _HOME / "conf"
DATA = _HOME / "data"
BUNDLED_MODEL = DATA / "models" / "english"
SEPARATE_MODELS = None if _HOME == _PACKAGE else _HOME / "models"  # which no wheel of ours has
