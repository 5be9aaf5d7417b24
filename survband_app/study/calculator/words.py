"""A calculator's sentences, which are the Patient page's. Its script only fills them in.

What is between stars is stressed. No user's text is ever part of a sentence: it goes into a slot.
"""

from typing import Any

from survband_app.study.outlook import DISPLAYS, NOT_RECORDED, Sheet, gains, phrases, words
from survband_app.study.outlook.outlooks import FLAGS
from survband_app.study.wording import TOO_FEW, Terms, doubt_error
from survband_core.cohort import measured_again
from survband_core.formula import FEWEST

CARE = f"Nothing in it rests on fewer than {FEWEST} patients. That is care and not a guarantee"
NOT_A_GUARANTEE = (
    f"{CARE}: any model tells something about those it was made from, so follow your own rules "
    "for sharing results."
)
_AS_RECORDED = (
    " The values to enter are those at the time when the data recorded them, not today's."
)

_PHRASES = {
    "and": "{first} and {last}",
    "about": "about {count}",
    "under_1": "fewer than 1",
    "over_99": "more than 99",
    "to": "{lower} to {upper}",
    "between": "between {lower} and {upper}",
    "from": "from {lower} to {upper}",
    "both_limits": "{lower} at both limits",
    "interval": "{estimate} ({lower} to {upper})",
    "at": "at {time}",
    "after": "after {time}",
    "so_far": "{well} at {start}",
    "whole_cohort": "in the whole cohort",
    "like_this": "like this one",
    "who_are": "{whom} who are {so_far}",
    "not_recorded": NOT_RECORDED,
}
_ANSWER = {
    "of_100": "Of 100 patients {whom},",
    "of_100_earlier": "Of 100,",
    "answer": "{opening} *{doing}* {when} ({limits}).",
    "share": "*{doing}* ({limits})",
    "answer_competing": "{opening} {when} {shares}.",
    "answer_of_many": "{opening} {when} {shares}. The table has the other events.",
    "too_few": "*Too few patients* {whom} remain to answer at {time}.",
    "brief": "*{count} in 100 {phrase}* {when} ({limits}).",
    "brief_cohort": "Whole cohort: *{count} in 100 {phrase}* {when} ({limits}).",
    "brief_too_few": "*Too few patients* to answer at {time}.",
    "brief_stopped": "*No answer.* {reason}",
    "see_warning": " See the warning below.",
    "nothing_entered": "Nothing has been entered yet. Each value sharpens the answer.",
    "cohort": "In the whole cohort: {counts} in 100.",
    "cohort_of_many": "In the whole cohort, {count} in 100 {phrase}.",
    "cohort_too_few": f"In the whole cohort: {TOO_FEW}.",
    "averaged": "From {known}; {rest} averaged over, among such patients.",
    "one_value": "1 value",
    "values": "{count} values",
    "one_other": "the other is",
    "others": "the other {count} are",
    "partly": "The answer is the average for patients who have the values entered. Its limits are "
    "for that average: with more values, the answer may well move beyond them.",
    "later": "The answer is for those who are {so_far}, and says nothing of the time before.",
}
_CLASHES = {
    "check_value": "*No answer*: check this value.",
    "check_values": "*No answer*: check these values.",
    "correct": "Correct a value, or clear it if it is not known.",
    "unreadable": "{name} is not a number. Write it as in 1200 or 1.5.",
    "impossible": "{named} is far beyond the data, which run from about {least} to {most}.",
    "beyond": "{named} is beyond the data, which run from about {least} to {most}. The answer is "
    "as for {instead}.",
    "out_of_order": "{first} is more than {last}, which is hardly ever so in the data.",
    "or_more": "{named} or more",
    "or_less": "{named} or less",
    "hardly_any": "Hardly any patient in the data has {first} with {last}.",
    "few": "Few patients in the data have {first} with {last}.",
    "unusual": "Unusual: {unusual}",
}
_FORM = {
    "ask_next": "Enter what you know. This would change the answer most: {name}.",
    "ask_none": "The values not entered would change the answer little.",
    "ask_done": "Clear a value that is not known. A second click clears a button.",
    "check_marked": "Check the values that are marked. A second click clears a button.",
    "check": "check",
    "filled_in": "filled in from {names}",
    "more_values": "{count} more values, which change the answer less",
    "age_if_empty": "if empty, from {start}",
    "other_time": "Another time",
    "other_start": "Another starting time",
    "unit": "Unit",
    "not_a_time": "Type one number above 0, such as 12 or 1.5.",
    "time_too_early": "The curve starts at {start}. Give a later time.",
    "already": "Already survived",
    "from_start": "From {start}",
    "start_about": "Give the outlook for a patient who is still {well} at:",
}
_ARMS = {
    "one_arm": "{opening} *{doing}* {when} {arm} ({limits}).",
    "two_arms": "{opening} *{doing}* {when} {arm}, and {last}.",
    "many_arms": "{opening} *{doing}* {when} {arm}; {middle}; and {last}.",
    "other_arm": "*{count}* {arm}",
    "no_arm": "*No answer* for any arm.",
    "brief_arms": "{title} {when}, in 100: *{counts}*.",
    "no_overlap": "No number {arm}. Patients like this one hardly ever had that in the data.",
    "arm_too_few": f"No number {{arm}}: {TOO_FEW} remain {{when}}.",
    "no_difference": "There may be no difference. ",
    "hardly_anyone": "under one in 1,000 treated is helped or harmed",
    "helped": "one in every {count} treated is helped ({limits})",
    "harmed": "one in every {count} treated is harmed ({limits})",
    "helped_perhaps": "{lower} at best, and perhaps nobody",
    "harmed_perhaps": "{lower} at worst, and perhaps nobody",
    "longer": "the time {state} up to {time} is {size} {unit} longer on average ({lower} to "
    "{upper})",
    "shorter": "the time {state} up to {time} is {size} {unit} shorter on average ({lower} to "
    "{upper})",
    "every_event": "Counting every event, these {phrase}: {counts}.",
    "no_number": "no number",
    "above_zero": "Above zero, more in 100 {phrase} than {arm}.",
}
_CAUSAL = {
    "gain": "{arm}: *{size}* ({limits})",
    "size": "{size} {word}",
    "no_size": "no difference",
    "details": "{needed}, and {gained}.",
    "benefit_title": "What treatment gains",
}
_NOT_CAUSAL = {
    "gain": "{arm}: they *{size}* ({limits})",
    "size": "did {word} by {size}",
    "no_size": "did as well",
    "details": "If the difference were the treatment's doing: {needed}, and {gained}.",
    "benefit_title": "How the arms differed",
}
_PICTURES = {
    **dict(zip(["show_curve", "show_icons", "show_table"], DISPLAYS, strict=True)),
    "everyone": words.EVERYONE,
    "this_patient": "This patient",
    "every_state": "Of 100 such patients",
    "limits_for": "Limits: {title}",
    "difference": "Difference",
    "difference_axis": "Difference in 100",
    "chart": "{title}, over time, with its confidence band. The table gives the numbers.",
    "about_limits": "The limits in the sentence are for {time} alone. The curve's band is wider, "
    "because it holds at all times at once.",
    "about_rows": "Each row's limits are for that time alone.",
    "too_few_cell": TOO_FEW,
    "no_icons": "There is no number to draw {when}.",
    "arm_icons": "*{arm}*, {when}:",
    "key": "*{count}* {phrase} ({limits})",
    "key_more": "*{size}* more than {arm}",
    "key_fewer": "*{size}* fewer than {arm}",
    "key_doubt": "; the pale ones are in doubt",
    "pale": "The pale ones among them lie between the limits: they could go another way.",
    "why": "In the whole cohort, {usual} in 100 {phrase} {when}, and {own} of those like this "
    "one{arm}. Each value's part in the difference:",
    "why_empty": "Enter a value to see how it moves the answer from the whole cohort's.",
    "why_too_few": f"There are {TOO_FEW} at {{time}} to set this one against the whole cohort.",
    "why_columns": "Value|fewer|more|In\xa0100",
    "more": "{count} more",
    "other_values": "{count} other values",
    "together": "Together",
    "association": words.ASSOCIATION,
}


def words_part(sheet: Sheet) -> dict[str, Any]:
    terms, shown = Terms.of(sheet.cohort), {share.state for share in sheet.shares}
    states = [
        vars(state)
        | {
            "singular": phrases.doing("1", state.phrase).removeprefix("1 "),
            "without": terms.event(state.cause).last_seen,
            "changes": gains.changes(sheet.is_causal, state.cause),
        }
        for state in sheet.states
        if state in shown
    ]
    sentences = _PHRASES | _ANSWER | _CLASHES | _FORM | _ARMS | _PICTURES
    if not measured_again(sheet.cohort):
        sentences["later"] += _AS_RECORDED
    return {
        "as_of_now": words.as_of_now(sheet),
        "states": states,
        "competing": sheet.cause is not None,
        "cause": sheet.cause,
        "well": phrases.well(sheet),
        "flags": FLAGS,
        "cautions": [doubt_error(doubt) for doubt in sheet.cohort.doubts],
        "caveats": _caveats(sheet),
        "words": sentences | (_CAUSAL if sheet.is_causal else _NOT_CAUSAL),
    }


def _caveats(sheet: Sheet) -> list[str]:
    return [
        "The limits are 95% confidence limits: for one time in a sentence or a table, and for all "
        "times at once in the curve's band. They are for the share among patients like this one, "
        "and do not say what will happen to one person.",
        *(["Each patient counts once, under the event that came first."] if sheet.cause else []),
        *gains.treatment_caveats(sheet),
        "The band is survband's own. The evidence that it holds comes from simulation.",
        "The answer holds for patients like those in the data, treated as they were. Nothing here "
        "shows that it holds in another place or time.",
    ]
