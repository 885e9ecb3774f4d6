"""Metagrammars: from classes of constraints to factorized trees."""
