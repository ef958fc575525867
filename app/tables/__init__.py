"""Reads tables as people and programs save them: from bytes to cells, numbers and dates.

Nothing here knows what a column means. Recordings, ward lists and score sheets say that.
"""
