# Cboe's futures exchange sends the messages of `cboe-pitch`, but reads two things differently.
# No message says which market it is from. See docs/formats/cboe-pitch.md.
wirebook: 2
extends: cboe-pitch
title: Cboe Multicast PITCH 2, for futures
types:
  ShortPrice: {type: i16, scale: 2} # a spread's price may be negative
book:
  time_zone: America/Chicago
