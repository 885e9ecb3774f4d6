"""Sentences that a grammar accepts, features included."""
