"""The kinds of band, in the words that pages and files share. It is all plain text."""

GUIDED, PUBLISHED = "guided", "smoothed"

METHOD_NAMES = {
    GUIDED: "Best estimate of the true curve",
    PUBLISHED: "As published",
    "pooled": "Pooled",
    "projected": "Projected",
}


def aims_at_truth(method: str) -> bool:
    """The other bands are for the curve that the forest gives on average."""
    return method in (GUIDED, "pooled")
