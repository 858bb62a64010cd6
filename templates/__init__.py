"""The Jinja templates, as data: `common/`, and a folder per encoding."""
