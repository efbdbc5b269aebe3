"""The one gate: whatever a user passes becomes an integer, a field or a plain array.

Nothing is rounded or truncated on the way, and the caller's objects are never written to.
"""
