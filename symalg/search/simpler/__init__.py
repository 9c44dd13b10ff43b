"""Another orthonormal basis for each block, in which the entries are short."""
