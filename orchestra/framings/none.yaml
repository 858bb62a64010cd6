wirebook: 2
framing:
  name: none
  doc: Messages lie back to back, and each one's type gives its length.
