"""From person records to tables of flows. Private but for `tabulate` and `Tabulation`.

An engine only groups and counts the rows, by the one query in `query`. What each group means
is decided afterwards in `tables`, on a table small enough for pandas.
"""
