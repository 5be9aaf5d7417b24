# The grower for any processor.

include "grower.pxi"
