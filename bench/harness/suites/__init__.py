"""A suite is a module with a `ROWS` list. It gets its own servers and its own table."""

from . import auth, cache, core, footprint, gc, large, lists, rules, s3, transfers, ui

SUITES = {
    "core": core.ROWS,
    "transfers": transfers.ROWS,
    "large": large.ROWS,
    "lists": lists.ROWS,
    "auth": auth.ROWS,
    "s3": s3.ROWS,
    "gc": gc.ROWS,
    "cache": cache.ROWS,
    "rules": rules.ROWS,
    "ui": ui.ROWS,
    "footprint": footprint.ROWS,
}
