"""All that a user passes is checked here, and becomes an integer, a field or a NumPy array.

`arrays` converts any array-like to NumPy, and `numbers` converts its entries to elements of a
field. `demand` does both for F, and `messages` for nested containers of arrays. NumPy would forget
three things, which other modules record: `form` has the containers, `axis_labels` the index and
column names, and `floats` the precision. `parameters` checks integer arguments such as N and Nr.

Nothing is rounded or truncated on the way, and the caller's objects are never modified.
"""
