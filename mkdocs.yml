site_name: wirebook
site_description: Describe a market-data format once, and get a codec, a validator and order books.
site_dir: build/site
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # so that the site asks no other host for anything
  features: [content.code.copy, navigation.footer, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default}
    - {media: "(prefers-color-scheme: dark)", scheme: slate}

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - include-markdown
  - mkdocstrings:
      handlers:
        python:
          paths: [runtime, generator, engine]
          options:
            docstring_options: {warn_missing_types: false} # for the keys of **options
            docstring_section_style: list
            filters: public
            members_order: [__all__, source]
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

nav:
  - Home: index.md
  - install.md
  - Guides:
      - guides/notebook.md
      - guides/add-a-venue.md
      - guides/vendor.md
      - guides/fix-log.md
      - guides/certify-a-client.md
  - Working with data:
      - commands.md
      - searching.md
      - books.md
      - orders.md
      - tables.md
      - many-files.md
      - viewer.md
      - converting.md
      - captures.md
      - sessions.md
      - reference-data.md
      - conformance.md
  - Writing a spec:
      - spec-language.md
      - binary.md
      - framing.md
      - delimited-text.md
      - json-lines.md
      - book-mapping.md
      - events.md
      - sync.md
      - checking.md
      - regenerating.md
  - FIX and SBE:
      - fix.md
      - fix-books.md
      - fix-conversations.md
      - orchestra.md
      - sbe.md
  - Built-in formats:
      - formats/index.md
      - formats/binance-depth.md
      - formats/bookmap.md
      - formats/bybit-v5.md
      - formats/cboe-pitch.md
      - formats/cme-mdp3.md
      - formats/coinbase-level2.md
      - formats/databento-csv.md
      - formats/databento-dbn.md
      - formats/fix.md
      - formats/iex-deep.md
      - formats/iex-deep-plus.md
      - formats/iex-tops.md
      - formats/itch50.md
      - formats/kraken-v1.md
      - formats/lobster.md
      - formats/nyse-integrated.md
      - formats/okx-books.md
      - formats/order-book.md
      - formats/ore.md
      - formats/ouch5.md
      - formats/poe.md
      - formats/quanthouse.md
      - formats/tardis-l2.md
  - Python API:
      - python-api.md
      - api/books.md
      - api/tables.md
      - api/feeds.md
      - api/sessions.md
      - api/specs.md
  - performance.md
  - limits.md
  - glossary.md
  - Working on wirebook:
      - architecture.md
      - layout-table.md
      - native-core.md
      - fuzzing.md
