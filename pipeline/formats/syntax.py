"""JSON and YAML text as documents.

Numbers stay the text that was written: only the schema knows whether `1.10` is a time or an id.
"""

import json
from collections.abc import Iterable
from typing import Any

from pipeline.formats import limits
from pipeline.line import InputError

_YAML_NULLS = ("", "~", "null", "Null", "NULL")
_YAML_MERGE = "<<"


class SourceMapping(dict[str, Any]):
    """A mapping that remembers the line it starts on, the line of each key, and the keys given twice.

    In a table a place in words, such as "row 4", stands for the line.
    """

    def __init__(self, pairs: Iterable[tuple[str, Any]] = (), line: int | str | None = None) -> None:
        super().__init__()
        self.line = line
        self.key_lines: dict[str, int | str] = {}
        self.repeated_keys: list[str] = []
        for key, value in pairs:
            self.add(key, value)

    def add(self, key: str, value: Any, line: int | str | None = None) -> None:
        if key in self:
            self.repeated_keys.append(key)
        self[key] = value
        if line is not None:
            self.key_lines[key] = line


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=SourceMapping, parse_int=str, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None


def parse_yaml(text: str) -> Any:
    import yaml

    try:
        loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
        _check_size(yaml.parse(text, Loader=loader))
        root = yaml.compose(text, Loader=loader)
    except yaml.MarkedYAMLError as error:
        mark, start = error.problem_mark, error.context_mark
        place = f"line {mark.line + 1}, column {mark.column + 1}: " if mark else ""
        context = f" ({error.context} from line {start.line + 1})" if start else ""
        is_tab = mark is not None and "\t" in "".join(text.split("\n")[mark.line : mark.line + 1])
        hint = "; indent with spaces, not tabs" if is_tab else ""
        raise InputError(f"{place}not valid YAML: {error.problem}{context}{hint}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, text.find(chr(error.character))) + 1
        raise InputError(f"line {line}: not valid YAML: {error.reason}") from None
    if root is None:
        raise InputError("the file is empty but for comments")
    return _from_node(root, {})


def _check_size(events: Iterable[Any]) -> None:
    """Refuse a file before any tree is built: deep nesting would overflow the stack, and aliases can multiply it."""
    values = 0
    sizes: dict[str, int] = {}
    opened: list[tuple[str, int]] = []
    for event in events:
        kind = type(event).__name__
        if kind in ("SequenceStartEvent", "MappingStartEvent"):
            opened.append((event.anchor, values))
        elif kind in ("SequenceEndEvent", "MappingEndEvent"):
            anchor, before = opened.pop()
            sizes[anchor] = values - before + 1
        values += sizes.get(event.anchor, 1) if kind == "AliasEvent" else 1
        if len(opened) > limits.NESTING:
            raise InputError(f"line {event.start_mark.line + 1}: nested too deeply, over {limits.NESTING} levels")
        if values > limits.VALUES:
            raise InputError(
                f"line {event.start_mark.line + 1}: over {limits.VALUES:,} values, with aliases written out"
            )


def _from_node(node: Any, built: dict[Any, Any]) -> Any:
    """The value of a YAML node. `built` lets aliases share their anchor's value instead of multiplying it."""
    if node.id == "scalar":
        return None if not node.style and node.value in _YAML_NULLS else node.value
    if node not in built:
        is_list = node.id == "sequence"
        built[node] = [_from_node(item, built) for item in node.value] if is_list else _from_mapping(node, built)
    return built[node]


def _from_mapping(node: Any, built: dict[Any, Any]) -> SourceMapping:
    mapping = SourceMapping(line=node.start_mark.line + 1)
    merged = []
    for key, value_node in node.value:
        line, value = key.start_mark.line + 1, _from_node(value_node, built)
        if key.id != "scalar":
            raise InputError(f"line {line}: a key must be text, not a list or a mapping")
        if key.value == _YAML_MERGE and not key.style:
            merged += value if isinstance(value, list) else [value]
            if not all(isinstance(source, dict) for source in merged):
                raise InputError(f"line {line}: '<<' merges mappings only")
        else:
            mapping.add(key.value, value, line)
    for source in merged:
        mapping.update({key: value for key, value in source.items() if key not in mapping})
    return mapping
