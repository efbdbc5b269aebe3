"""Saving and loading: a code goes in, and a JSON file comes out, and back again."""
