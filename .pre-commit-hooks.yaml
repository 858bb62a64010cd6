- id: wirebook-generate
  name: wirebook generate
  description: Regenerates the packages listed under [tool.wirebook].
  entry: wirebook generate
  language: python
  pass_filenames: false
  always_run: true
- id: wirebook-generate-check
  name: wirebook generate --check
  description: Fails if a package listed under [tool.wirebook] is stale.
  entry: wirebook generate --check
  language: python
  pass_filenames: false
  always_run: true
- id: wirebook-check
  name: wirebook check
  description: Lints the specs listed under [tool.wirebook].
  entry: wirebook check
  language: python
  pass_filenames: false
  always_run: true
