"""The FIX JSON encoding: the classes and the validator of tag=value, with another codec."""

from dataclasses import replace

from . import tagvalue

BACKEND = replace(tagvalue.BACKEND, folders=("fix_json", "fix_common"))
