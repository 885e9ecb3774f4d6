"""The stages of a run. Each has ``FOLDER``, ``settings_of``, ``inputs_of`` and ``build``."""
