"""The JSON Schema of scenario files: pydantic's own, widened by the spellings that files have."""

from collections.abc import Iterable
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from fmssim.formats.validation.grammar import OWN_KEYS, TIME_UNIT
from fmssim.formats.validation.shapes import FLAGS, Word
from fmssim.model.scenario.spec import Scenario

Schema = dict[str, Any]

# An editor's YAML parser takes the names 007 and NO for a number and a boolean.
_NAME = {"type": ["string", "number", "boolean"]}
_WITH_A_DIGIT = {"type": "string", "pattern": r"\d"}
_SHIFT = {"type": "string", "pattern": r"\d:\d\d", "examples": ["Mon-Fri 06:00-14:00"]}
_SHIFTS = {"anyOf": [_SHIFT, {"type": "array", "items": _SHIFT, "minItems": 1}]}


def scenario_schema() -> Schema:
    """For editors."""
    schema = Scenario.model_json_schema(schema_generator=_Spellings)
    keys, sections = schema["properties"], schema["$defs"]
    keys["machines"] = _either(keys["machines"], {"type": "array", "items": _NAME, "minItems": 1})
    keys["objective"] = _either(keys["objective"], {"type": "string", "pattern": "="})
    shifts = {"type": "object", "properties": {"open": _SHIFTS}, "required": ["open"], "maxProperties": 1}
    sections["CalendarSpec"] = _either(sections["CalendarSpec"], _SHIFTS, shifts)
    for name, key in OWN_KEYS.items():
        spellings = _words(key.shape) if isinstance(key.shape, Word) else _NAME
        keys[name] = _either({"description": key.description, **spellings}, {"type": "null"})
    return {"$schema": _Spellings.schema_dialect, **schema, "title": "fmssim scenario"}


def _either(*schemas: Schema) -> Schema:
    """With the first one's description on top, where editors look for it."""
    first = dict(schemas[0])
    notes: Schema = {note: first.pop(note) for note in ("description", "default") if note in first}
    return {**notes, "anyOf": [one for each in (first, *schemas[1:]) for one in each.get("anyOf", [each])]}


def _in_any_case(words: Iterable[str]) -> Schema:
    """The patterns of JSON Schema have no flag for this."""
    patterns = (
        "".join(f"[{letter}{' ' if letter == '_' else letter.upper()}]" for letter in word) for word in words
    )
    return {"type": "string", "pattern": f"^({'|'.join(patterns)})$"}


def _words(shape: Word) -> Schema:
    synonyms = (synonym for synonym, word in shape.synonyms.items() if word in shape.words)
    return _either({"enum": list(shape.words)}, _in_any_case(dict.fromkeys([*shape.words, *synonyms])))


class _Spellings(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def str_schema(self, schema: Any) -> Schema:
        return dict(_NAME)

    def bool_schema(self, schema: Any) -> Schema:
        return _either({"type": "boolean"}, {"enum": [0, 1]}, _in_any_case(FLAGS))

    def int_schema(self, schema: Any) -> Schema:
        return _either(super().int_schema(schema), _WITH_A_DIGIT)

    def float_schema(self, schema: Any) -> Schema:
        return _either(super().float_schema(schema), _WITH_A_DIGIT)

    def date_schema(self, schema: Any) -> Schema:
        return dict(_WITH_A_DIGIT)

    datetime_schema = date_schema

    def literal_schema(self, schema: Any) -> Schema:
        words = tuple(schema["expected"])
        if isinstance(words[0], int):
            return {"enum": [*words, *map(str, words)]}
        return _words(TIME_UNIT if words == TIME_UNIT.words else Word(words))

    def default_schema(self, schema: Any) -> Schema:
        """A list or a table that may be left out may be left blank too."""
        written = super().default_schema(schema)
        return _either(written, {"type": "null"}) if "default_factory" in schema else written

    def model_fields_schema(self, schema: Any) -> Schema:
        written = super().model_fields_schema(schema)
        return written if "required" in written else {**written, "type": ["object", "null"]}
