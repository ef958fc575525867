"""The kit that the games are made from. Only they use it.

A game gives its `Rules` and its `Scenery`. The rounds, the challenge, the help, the scores and the
report come from here.
"""
