"""Finite element models of gears under load: decks, solvers and stresses."""
