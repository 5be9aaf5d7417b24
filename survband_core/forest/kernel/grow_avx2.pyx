# The grower for x86-64 processors with AVX2. Importing it on any other would crash.

include "grower.pxi"
