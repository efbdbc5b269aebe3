# For conda and Binder. The dependencies are read from pyproject.toml, so they cannot differ.
name: dlsc
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - pip:
      - -e .[cluster,notebooks]
