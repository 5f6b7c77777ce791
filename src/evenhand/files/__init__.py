"""Files in. Every command, and the web upload, reads through here.

``formats``  turns bytes into rows of cells, and ``sheet`` picks the format by content.
``infer``    proposes a ``Reading`` of them, or asks. ``exports`` knows some systems' own files.
``parse``    applies a reading, and never guesses.

``table`` runs these in turn, and each job has a module that asks it for the table that it needs.
"""
