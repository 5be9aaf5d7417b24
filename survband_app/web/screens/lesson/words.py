"""What each step of the lesson says. It is Markdown, and holds no figure that depends on data."""

from typing import NamedTuple


class Words(NamedTuple):
    name: str
    idea: str
    question: str
    answer: str
    formulas: str


WORDS = (
    Words(
        "One pair",
        "**Deal the patients into two halves, and grow a tree on each.** A tree asks questions "
        "until only a few patients like ours are left: its *leaf*, the large dots. Its answer is "
        "their cumulative hazard, which is about −log of their Kaplan–Meier curve.",
        "Why must the two halves share no patient?",
        "So that the two curves are independent, like the results of two separate studies. The gap "
        "between them then shows how much one tree's answer depends on which patients were "
        "recruited. Shared patients would make the trees agree more, and hide some of that.",
        r"""
A leaf with $d_j$ events among $Y_j$ patients at risk at time $t_j$ gives the Nelson–Aalen curve

$$
h(t) = \sum_{t_j \le t} d_j / Y_j .
$$

Each question is the cut with the largest log-rank statistic, among half of the covariates picked
at random.
""",
    ),
    Words(
        "Many pairs",
        "**One tree is crude, but the mean of many is steady.** Deal again and again, and average "
        "all the curves. That mean is the forest's prediction. An average over subsamples like "
        "this is called a *U-statistic*.",
        "With a million pairs, would we know this patient's true curve?",
        "No. More pairs remove only the luck of the deal. Every tree still draws on the same "
        "patients, and another study would settle on another curve. That uncertainty is what the "
        "band must measure, and only more patients reduce it.",
        r"""
With $h_{b1}$ and $h_{b2}$ the curves of pair $b$,

$$
U(t) = \frac{1}{2B} \sum_{b=1}^{B} \big( h_{b1}(t) + h_{b2}(t) \big).
$$

Its distance from the mean over all possible deals shrinks like $1 / \sqrt{B}$.
""",
    ),
    Words(
        "The variance",
        "**The forest's variance is a small gap between two large numbers.** The trees *within a "
        "pair* differ by the luck of the study and of the deal. *All our trees* share one study, "
        "so their spread shows the deal alone. Subtract, and the luck of the study is left.",
        "No variance is below zero. How can an unbiased estimate of one be?",
        "Unbiased means right on average, not right each time. Both terms are noisy when there are "
        "few pairs, and the noise can be larger than the true gap between them. More pairs shrink "
        "the noise and leave the gap, so negative values become rare.",
        r"""
$$
\text{within} = \frac{1}{2B} \sum_b (h_{b1} - h_{b2})^2
$$

$$
\text{among} = \frac{1}{2B} \sum_b \sum_{i=1}^{2} (h_{bi} - U)^2
$$

The first estimates the variance of one tree, and the second the part of it that is left once the
data are fixed. By the law of total variance, their difference estimates the variance of $U$.
Products at two times, in place of squares, give the covariance matrix $\hat\Sigma$.
""",
    ),
    Words(
        "The repair",
        "**Turn the estimate into something that a covariance could be.** *Projecting* finds the "
        "nearest matrix with no negative variance and no impossible correlation. *Smoothing* then "
        "averages each variance with its neighbours, so that a chance dip cannot pinch the band.",
        "The projected variance is never below the raw one. What does that do to the band?",
        "It widens it. Projecting removes the negative part of the noise and keeps the positive "
        "part, so the estimate is no longer unbiased. With few pairs it tends to be too large; as "
        "pairs are added, there is less to repair.",
        r"""
Write $\hat\Sigma = Q \Lambda Q^\top$, and raise each eigenvalue to a small floor:

$$
\hat\Sigma_+ = Q \max(\Lambda, 10^{-6})\, Q^\top .
$$

Then replace its diagonal by a Gaussian kernel average over the grid of times, at Silverman's
bandwidth, and project once more. That last projection can bring back a sharp peak.
""",
    ),
    Words(
        "The critical value",
        "**A curve has many chances to stray.** Simulate the errors that the forest might make, "
        "and note the largest of each curve. Limits that are right for one time let too many "
        "escape. The band is just wide enough that only a share α does.",
        "Why not use Bonferroni's correction, and divide α by the number of times?",
        "It would be valid, but wider than it need be. Errors at neighbouring times move together, "
        "as the correlations in step 4 show, so there are fewer separate chances to stray than "
        "there are times. Simulating takes that into account.",
        r"""
Draw $W \sim N(0, \hat\Sigma)$ from the repaired matrix, whose standard errors are $s(t)$. The
critical value $\zeta$ is the $1 - \alpha$ quantile of

$$
\max_t |W(t)| / s(t),
$$

and the band is $U(t) \pm \zeta\, s(t)$.
""",
    ),
    Words(
        "Running out",
        "**When a leaf has nobody left at risk, its curve goes flat.** The trees then agree, so "
        "the band stops widening and may narrow, just where the forest knows least. The *pooled* "
        "band gathers the patients of all the leaves before it draws one curve.",
        "The flat end of the band may be narrow. Is the band wrong there?",
        "It promises only to hold the curve that forests give *on average*. But all "
        "forests go flat, while the true hazard may climb on, so it can miss the truth badly. "
        "That is why survband fades a band after the dashed line. The simulation lab measures it.",
        r"""
A leaf of $m$ patients can never show more than $1 + \frac12 + \dots + \frac1m$. The pooled curve
gives patient $i$ the weight $w_i$, the mean over the trees of $1/m$ where they share the leaf and 0
elsewhere:

$$
L(t) = \sum_{t_i \le t} \frac{w_i \delta_i}{\sum_{t_j \ge t_i} w_j},
$$

with $\delta_i = 1$ for an event. The evidence for its band is from simulation, not a theorem.
""",
    ),
    Words(
        "The cure",
        "**Let a Cox model carry the neighbours' curve over to our patient.** That model, the "
        "*guide*, knows how risk rises with each value, but is stiff. The forest's *neighbours* "
        "can take any shape, but are never quite like our patient. Try each alone, then both.",
        "At three years the neighbours alone promise too much, study after study. Why?",
        "All four of the patient's markers are high. Few patients are so extreme, so most of the "
        "neighbours are at lower risk. The guide works out how much lower, one neighbour at a "
        "time, and allows for it. (Their early dip is from a few of the other subtype.) "
        "Leaves can then be large, so they seldom run out and the band is narrow. This example "
        "was chosen to show both faults; the lab has others.",
        r"""
With $w_j$ the forest's weights, and $r_j(t)$ the guide's hazard ratio of neighbour $j$ to our
patient,

$$
\Lambda(t) = \sum_{t_i \le t} \frac{w_i \delta_i}{\sum_{t_j \ge t_i} w_j\, r_j(t_i)} .
$$

Equal weights give the guide alone, and $r = 1$ the neighbours alone. Here the truth is
$(t / 4)^5\, e^{m - 2}$ for the late subtype and $(t / 3)^{0.7} e^{m - 2}$ for the other, with
$m$ the sum of four markers from 0 to 1.
""",
    ),
)
