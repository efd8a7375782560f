"""For loops that make thousands of named tuples."""

# `quickly(Span, (document, start, end))` takes half as long as `Span(document, start, end)`. Give every field.
quickly = tuple.__new__
