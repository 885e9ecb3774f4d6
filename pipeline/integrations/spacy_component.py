"""Import this to give spans and tokens their attributes, as for documents that were parsed before.

spaCy imports ``spacy_factory`` in every program, whose own attributes may have the same names. So
that module leaves them alone until a component is made.
"""

from treegraft.pipeline.integrations.spacy_factory import Treegraft, create
from treegraft.pipeline.integrations.spacy_spans import install_attributes

__all__ = ["Treegraft", "create"]

install_attributes()
