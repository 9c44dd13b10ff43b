"""The sizes at which float code switches between two routes that agree up to rounding.

Moving one changes the time that a call takes, and at most the rounding of its result or the choice
among equally valid factors. Tolerances and the constants of an algorithm stay beside their code.

Read these as ``crossovers.NAME`` when they are needed, so that tests/numeric/test_crossovers.py can
move each of them and compare the routes. A new one needs a case there.
"""

# Batches of tiny matrices (arithmetic.py, linalg/by_blocks/solvers.py, linalg/elementary/routes.py)

# From this many entries on, products, reciprocals, exp, log and sqrt use compiled kernels. A
# smaller batch is not worth loading numba for, and takes the route of any other matrix.
MANY_ENTRIES = 1024
# Up to this dimension of the algebra, and up to this side of the matrices, such a batch is
# multiplied by a compiled loop over the table. Above either, it is multiplied by BLAS.
LARGEST_TINY_DIM = 16
LARGEST_TINY_SIDE = 4

# Products by the table or on the blocks (arithmetic.py). The table needs no search and keeps
# integers exact, so it is preferred. Its work is the number of floats in the left factor's regular
# representation.

# Where a shortcut finds the blocks, the table serves up to this dimension and up to this work, and
# the blocks above either.
LARGEST_TABLE_DIM = 64
LARGEST_TABLE_WORK = 2**21
# Where only the search finds the blocks, the table serves up to this work, and the blocks above it.
LARGEST_TABLE_WORK_BEFORE_SEARCH = 2**25
# From this side on, commutative blocks are multiplied as real planes, which beats the table even
# with the conversions. Smaller matrices keep to the table, or to stacks of complex blocks.
LEAST_HEAVY_SIDE = 32
# Up to this dimension, the table and the involution are dense arrays, and above it sparse ones.
LARGEST_DENSE_TABLE_DIM = 32

# The change of basis to the blocks and back (stacks.py)

# An array of up to this many floats is converted at once, and a larger one in cache-sized slices.
LARGEST_UNSLICED_SIZE = 2**16
# Up to this dimension a large array is converted in slices, and above it at once.
LARGEST_SLICED_DIM = 64

# Products of Laurent matrices (laurent_matrix.py)

# Up to this many lags in the shorter factor, direct convolution is as fast as the FFT, and keeps
# exact zeros. With more, the FFT is used.
LARGEST_DIRECT_CONVOLUTION = 32

# Quaternion blocks (linalg/by_blocks/)

# Up to this many reflectors, applying them one by one is faster and needs less memory. More are
# applied in panels, as real matrix products.
MOST_UNBLOCKED_REFLECTORS = 48
# Up to this side, the calls around the kernels cost more than the kernels, so the SVD is fused into
# two of them. Above it, each step is a call of its own.
LARGEST_FUSED_SVD_SIDE = 12
# Up to this side, and up to this many right-hand sides for each row, a system is solved by compiled
# elimination. Above either, it is solved by LAPACK on the complex embedding.
LARGEST_COMPILED_SOLVE_SIDE = 12
MOST_COMPILED_SIDES_PER_ROW = 4
# From this side on, the QR iteration works on rows padded to whole cache lines, and below it on
# tightly packed ones.
LEAST_PADDED_SCHUR_SIDE = 32

# exp, log and sqrt (linalg/elementary/)

# Up to this side, the root of a triangular matrix is found a diagonal at a time. A larger matrix is
# split in halves, which LAPACK's Sylvester solver joins.
LARGEST_UNSPLIT_ROOT_SIDE = 32
# Up to this degree of the minimal polynomial, exp is interpolated at its roots. Above it, exp is
# taken of the companion matrix.
MOST_INTERPOLATED_ROOTS = 8
# Up to this dimension, an algebra's rational structure constants are kept between calls. Above it,
# each call finds those that it needs.
LARGEST_CACHED_DIM = 128
