"""A model's folder, and what prediction with and without torch both read of it."""
