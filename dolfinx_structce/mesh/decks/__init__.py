"""The surface and the sets of an Abaqus or Nastran input deck.

These are parsed here because meshio drops instances, coordinate systems and all but the last block
of nodes without a word.
"""
