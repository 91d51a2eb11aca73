"""Pages that open offline: the report of a run, and the kit that other pages are built from.

The kit is ``shell`` (the page), ``blocks`` (text and tables), ``charts`` (figures), ``decimate`` (long records made
short) and ``wording`` (numbers as text). Everything that it takes as ``str`` is text and is escaped.
"""
