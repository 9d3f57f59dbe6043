"""The seasons that the history's periods have by the calendar."""

from medactuary.analysis import Fix, InputError, Place, Timeline, counted

MOST_SEASONS = 13


def seasons_of(timeline: Timeline) -> int:
    """1 unless the periods are months, quarters or half-years, and some season has come round again."""
    per_year = timeline.per_year or 1
    return per_year if per_year <= min(MOST_SEASONS, timeline.steps[-1] - timeline.steps[0]) else 1


def refuse_other_seasons(timeline: Timeline, seasons: int) -> None:
    """Periods that are only numbered may have any."""
    if seasons > 1 and timeline.per_year not in (None, seasons):
        fitting = seasons_of(timeline)
        raise InputError(
            "other-seasons",
            f"The history has {counted(timeline.per_year or 1, 'period')} a year, not {seasons}.",
            "Give the number of periods in a year, or 1 for no seasons.",
            Place(option="seasons"),
            Fix.of(f"Use {fitting} seasons" if fitting > 1 else "Use no seasons", seasons=str(fitting)),
        )
