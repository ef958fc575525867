"""Draws a game and gives it its sounds. This is the only part of the kit that may use Qt."""
