"""Follow-up with all its parts: the event, any that compete with it, and entry."""

from dataclasses import replace

from survband_core.reading.roles.outcome.competing import with_competing
from survband_core.reading.roles.outcome.entry import dates_only_entry, with_entry
from survband_core.reading.roles.outcome.follow_up import FollowUp, read_follow_up
from survband_core.reading.roles.roles import NONE, Roles
from survband_core.reading.table import Table, names


def read_outcomes(table: Table, roles: Roles) -> FollowUp:
    from_birth = roles.entry and roles.start and names.words(roles.start) & names.BIRTH
    if from_birth and roles.time and table[roles.time].kind == "date":
        roles = replace(roles, time_unit=roles.time_unit or "years")
    own = replace(roles, start=NONE) if dates_only_entry(table, roles) else roles
    found = with_competing(table, read_follow_up(table, own))
    return with_entry(table, replace(found, roles=replace(found.roles, start=roles.start)))
