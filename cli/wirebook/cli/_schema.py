"""`wirebook schema`."""

import json

from wirebook.spec import yaml_schema


def command() -> None:
    """Print the JSON Schema of the YAML spec language, which gives editors completion."""
    print(json.dumps(yaml_schema(), indent=2))
