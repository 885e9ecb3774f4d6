"""Everything learned or orchestrated: treebanks, the tagger, experiments and commands."""

from treegraft.parser.support.lazy import lazy_exports, lazy_listing

TYPE_CHECKING = False  # importing `typing` costs start-up time
if TYPE_CHECKING:
    from treegraft.pipeline.api import Pipeline
    from treegraft.pipeline.parsing.parses import Parse
    from treegraft.pipeline.text.tokens import Token

__version__ = "0.3.0"  # pyproject.toml reads it here
__all__ = ["Parse", "Pipeline", "Token"]
__dir__ = lazy_listing(globals(), __all__)
__getattr__ = lazy_exports(
    __name__, {"Parse": "parsing.parses", "Pipeline": "api", "Token": "text.tokens"}
)

if __name__ == "pipeline":
    from treegraft._aliases import alias

    alias(__name__)
