"""SMG metagrammars: from classes of constraints to factorized trees."""
