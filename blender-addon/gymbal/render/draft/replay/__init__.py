"""Record and replay of a script's use of Blender, to find what a similar script would do otherwise.

The first script runs in the untouched scene, and its reads, writes and calls are recorded with their results.
The next script runs against that record, and touches nothing. If it takes the same steps and only writes
other numbers, on which no later step depends, then writing those gives the scene that it would have made.
"""
