"""Finding things in a Report."""


def notices(report):
    return {item.code: item for item in report.notices}


def statuses(report):
    return {item.code: item.status for item in report.checks}


def notice(report, code):
    """The one notice with this code; None if there is none."""
    found = [item for item in report.notices if item.code == code]
    assert len(found) <= 1
    return found[0] if found else None


def check(report, code):
    (found,) = (item for item in report.checks if item.code == code)
    return found
