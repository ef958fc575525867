"""Fits elastic, viscous and reflex-like resistance to stretches along a line, at several speeds."""
