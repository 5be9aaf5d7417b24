import streamlit as st

from survband_app.web.navigation import open_page

open_page("About the band")

with st.container(width=760):
    st.markdown(
        """
A random survival forest predicts a patient's outlook from similar patients in the data. With other
patients to learn from, it would have drawn a somewhat different curve. **The band shows how
different.** It is *simultaneous*: a 95% band is built to hold the whole curve, at every time at
once, in 95 of 100 studies like yours. That makes it wider than an interval for a single time.
"""
    )

    st.header("Which band to choose", anchor=False)
    st.markdown(
        """
| Band | It aims to hold | Choose it |
|---|---|---|
| **Smoothed** (the default) | The forest's average prediction: the curve you would get by \
repeating the study many times and averaging | To follow the published method |
| **Pooled** | The true curve for patients like this one, up to where the chart fades | When you \
will read the band as "the truth lies in here" |
| **Projected** | The forest's average prediction, without smoothing; it misses more often than it \
should | To see what smoothing adds |

A forest can be wrong on average, so its average prediction is not the truth. The pooled band
gathers the similar patients from all trees before it draws a curve, which removes much of that
error. The evidence that it holds the true curve comes from simulation; it is not a theorem.
"""
    )

    st.header("Where the chart fades", anchor=False)
    st.markdown(
        """
Sooner or later every similar patient has had the event or left the study. From then on the curve
goes flat and the band can look narrow, because there is nothing left to learn from, not because
the risk has gone. The chart fades from the time when this has happened in half of the trees.
**Do not rely on the faded part.**
"""
    )

    st.header("Read-outs", anchor=False)
    st.markdown(
        """
Survival at a time, the median and the restricted mean all take their limits from the band: the
lowest and highest value that any curve inside it could give. So you may read off as many as you
like, and they hold together whenever the band does. The band is worked out at the times of events.
Between two of them, the lower limit of survival is taken from the later one, which is the cautious
choice. A read-out that reaches into the faded part is marked *unsupported*.
"""
    )

    st.header("What no band tells you", anchor=False)
    st.markdown(
        """
- **When one person will have the event.** The band is for the risk among patients like this one.
  The marker shows when something happened; it sits on the curve only so that you can find it.
- **What a treatment does.** A gap between two patients' curves is an association.
- **Whether the data fit your patient.** The band assumes independent patients from one population,
  who left the study for reasons unrelated to their outlook.
"""
    )

    st.header("Two scales", anchor=False)
    st.markdown(
        """
**Survival** is the chance of still being free of the event. **Cumulative hazard** is the risk
accumulated so far: the steeper it climbs, the more dangerous that period. They say the same thing,
as survival = exp(−cumulative hazard); a cumulative hazard of 0.7 is about 50% survival.
"""
    )

    st.header("Source", anchor=False)
    st.markdown(
        """
The smoothed and projected bands are from Formentini, Liang and Zhu, *Confidence Band Estimation
for Survival Random Forests* (arXiv 2204.12038). The pooled band and the fading are survband's own.
"""
    )
