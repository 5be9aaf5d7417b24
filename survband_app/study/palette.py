"""The colours that a patient has on the page and in every file."""

# Every colour here must show on a light page and on a dark one: the server cannot tell which it is.
# Okabe and Ito's palette for colour-blind readers, with a violet in place of its yellow and black.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#8E6BD8")
DIFFERENCE_COLOUR, APART_COLOUR = COLOURS[5], COLOURS[4]

# One for each cause that a cohort may have, without the blue of no event or the green of a pinned
# patient. After the fifth, each is the farthest in CIELAB from all before it.
EVENT_COLOURS = (
    *(COLOURS[1], "#6B7785", COLOURS[5], COLOURS[4], COLOURS[3]),
    *("#A0D048", "#686008", "#E0C098", "#30D8F8", "#C00040"),
    *("#B00080", "#008000", "#884840", "#A8B8F8", "#F08070"),
    *("#08E088", "#F878E8", "#98D0B8", "#88A058", "#784880"),
)
