"""The colours that a patient has on the page and in every file."""

# Every colour here must show on a light page and on a dark one: the server cannot tell which it is.
# Okabe and Ito's palette for colour-blind readers, with a violet in place of its yellow and black.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#8E6BD8")
DIFFERENCE_COLOUR, APART_COLOUR = COLOURS[5], COLOURS[4]
