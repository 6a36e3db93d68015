"""Sets of revisions, as lists of spans."""

from collections.abc import Iterable

from schemas.receipt import Span


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same revisions in order, in as few spans as possible."""
    result: list[Span] = []
    for span in sorted(span for span in spans if span.after < span.upto):
        if result and span.after <= result[-1].upto:
            result[-1] = Span(result[-1].after, max(result[-1].upto, span.upto))
        else:
            result.append(span)
    return result


def gaps(whole: Span, covered: Iterable[Span]) -> list[Span]:
    """The parts of `whole` that no covered span has."""
    result, after = [], whole.after
    for span in merged(covered):
        result.append(Span(after, min(span.after, whole.upto)))
        after = max(after, span.upto)
    return merged([*result, Span(after, whole.upto)])
