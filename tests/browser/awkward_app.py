"""The app, on a cohort whose every name is something that a page might take for markup."""

from dataclasses import replace

from survband_app.web.navigation import route
from survband_app.web.visitor.state import kept, set_cohort
from survband_core import load_sample

LABELS = ("=1+1", "<b>x</b> $a$ %{y} &lt; #000012 ![a](http://127.0.0.1/a.png)")
NAME = "**n** :smile: :red[r] :material/home: www.a.test a@b.test a -> b -- c <= d `e` \\ [l](m)"
LEVEL = "![only](here) *x*"
COLUMN = "<i>_c_</i> :streamlit: http://127.0.0.1/b"


def awkward_cohort():
    cohort = load_sample("veteran")
    X = cohort.X.rename(columns={"Age": COLUMN, "Treatment": "Patient"})
    X["Cell type"] = X["Cell type"].cat.add_categories(LEVEL)
    X.loc[0, "Cell type"] = LEVEL
    return replace(cohort, X=X, labels=LABELS + cohort.labels[2:], name=NAME, time_unit="<u>d</u>")


if __name__ == "__main__":
    set_cohort(kept("awkward", awkward_cohort))
    route().run()
