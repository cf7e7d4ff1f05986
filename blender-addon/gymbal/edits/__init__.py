"""Turns what a person changes by hand into a script, which is then scored like any other."""
