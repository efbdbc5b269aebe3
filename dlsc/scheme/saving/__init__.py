"""Saving and loading: a `Code` comes in and a JSON file goes out, or the other way round.

`saved_format` converts between a code and JSON values. `storage` reads and writes the file, checks
its checksum, and tests that the code decodes, both when saving and when loading.
docs/saved-schemes.md describes the format.
"""
