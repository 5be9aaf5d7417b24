"""The kinds of band, in the words that pages and files share. It is all plain text."""

from survband_core.cohort import Cohort, enters_late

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


def why_not_published(cohort: Cohort) -> str:
    """Nothing, if the published forest can be fitted to these data."""
    features = ["competing events"] * (cohort.y["event"].dtype != bool)
    features += ["delayed entry"] * enters_late(cohort)
    if not features:
        return ""
    return f"The published forest cannot allow for {' or '.join(features)}, which these data have."
