"""Writes a synthetic market in any format that has a book mapping.

A `Venue` makes up the market. A `Style` words each of its changes as events, and the `Speaker` adds
the feed's numbers and checks. A `Recipe` turns those events into one message. The result is then
replayed, and must give the venue's own books.
"""
