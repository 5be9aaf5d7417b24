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
| **Best estimate of the true curve** (guided) | The true curve for patients like this one, up to \
where the chart fades | When you will read the band as "the truth lies in here". All data but the \
paper's example start on it |
| **As published** (smoothed) | The forest's average prediction: the curve you would get by \
repeating the study many times and averaging | To follow the published method. The paper's example \
starts on it |
| **Pooled**, under Advanced | The true curve, from the published forest alone; it is wider than \
the guided band | As a second opinion that uses no Cox model |
| **Projected**, under Advanced | The forest's average prediction, without smoothing; it misses \
more often than it should | To see what smoothing adds |

A forest can be wrong on average, so its average prediction is not the truth. For the guided band, a
flexible Cox model, the *guide*, adjusts for how similar patients differ from yours. So the forest
can draw on many more of them, and it mends what the guide gets wrong. The evidence that the guided
and pooled bands hold the true curve comes from simulation; it is not a theorem.
"""
    )

    st.header("Cautions", anchor=False)
    st.markdown(
        """
A guided band comes with a caution when there is a reason to distrust it: the patient is at the edge
of the data, the most similar patients fared differently from what the guide expects, there are
few events or too many covariates for them, the curve averages over patients who were not followed
that long, or the guide's fit did not converge. A band with no caution can still miss.

Where a value is unknown, the guided curve averages over the values that similar patients have. The
less is known, the nearer it is to the whole cohort's curve.
"""
    )

    st.header("Where the chart fades", anchor=False)
    st.markdown(
        """
Sooner or later every similar patient has had the event or left the study. From then on the curve
goes flat and the band can look narrow, because there is nothing left to learn from, not because
the risk has gone. A guided band fades once, in effect, fewer than five similar patients remain, or
once patients like this one were no longer followed, as with those from a recent year. The others
fade once half of the trees have none left. **Do not rely on the faded part.**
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
for Survival Random Forests* (arXiv 2204.12038). The guided and pooled bands and the fading are
survband's own.
"""
    )
