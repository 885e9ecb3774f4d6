"""Everything learned or orchestrated: treebanks, the tagger, experiments and commands."""

from parser.lazy import lazy_exports

TYPE_CHECKING = False  # importing `typing` costs start-up time
if TYPE_CHECKING:
    from pipeline.api import Pipeline
    from pipeline.decoding import Parse
    from pipeline.text.tokens import Token

__version__ = "0.1.0"
__all__ = ["Parse", "Pipeline", "Token"]
__getattr__ = lazy_exports(
    __name__, {"Parse": "decoding", "Pipeline": "api", "Token": "text.tokens"}
)
