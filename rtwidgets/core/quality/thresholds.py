"""The numbers that the diagnosis of counts shares with the diagnosis of releases."""

# A backlog is this many times the reports around it. Weekday patterns and noise stay well below.
BACKLOG_FACTOR = 3
# It is also this many cases more, so that a cluster in a small outbreak is not a backlog.
BACKLOG_MARGIN = 20
# No epidemic falls to this share overnight, so a report below it is as good as none.
TRICKLE_SHARE = 0.05
# When this many cases were due and none came, the reporting has stopped, not the epidemic.
CASES_THAT_RULE_OUT_NONE = 30
