"""Checks of the tables that people write, with errors that name the key and the remedy."""

import difflib
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from edge_agent.errors import InputError
from edge_agent.units import duration

Seconds = Annotated[float, BeforeValidator(lambda value: duration(value))]
"""A duration, written as seconds or as text such as "5 min"."""

_T = TypeVar("_T", bound=BaseModel)


class Section(BaseModel):
    """A table of a study, a bundle or a configuration. Unknown keys and NaN are refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def validate(schema: type[_T], table: Mapping[str, Any], source: object, under: str = "") -> _T:
    """`table` as a `schema`, or an InputError with a line for each fault.

    `source` names the file, and `under` the table's own key in it.
    """
    try:
        return schema.model_validate(table)
    except ValidationError as error:
        faults = [_describe(fault, schema, under) for fault in error.errors()[:10]]
        raise InputError("\n".join(f"{source}: {fault}" for fault in faults)) from None


def _describe(fault: ErrorDetails, schema: type[BaseModel], under: str) -> str:
    steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in fault["loc"])
    place = (under + "".join(steps)).lstrip(".")
    if fault["type"] == "missing":
        remedy = "is missing; add it"
    elif fault["type"] == "extra_forbidden":
        known = _keys(schema, fault["loc"][:-1])
        close = difflib.get_close_matches(str(fault["loc"][-1]).lower(), known, n=1)
        advice = f"did you mean {close[0]}?" if close else f"remove it, or use {', '.join(known)}"
        remedy = f"is not a known key; {advice}"
    elif fault["type"] == "value_error":
        remedy = fault["msg"].removeprefix("Value error, ")
    else:
        remedy = f"{fault['msg'].removeprefix('Input ')}, not {fault['input']!r:.60}"
    return f"{place}: {remedy}" if place else remedy


def _keys(schema: type[BaseModel], path: tuple[int | str, ...]) -> list[str]:
    for step in path:
        if isinstance(step, str) and step in schema.model_fields:
            schema = next(_sections(schema.model_fields[step].annotation), schema)
    return [field.alias or name for name, field in schema.model_fields.items()]


def _sections(annotation: Any) -> Iterator[type[BaseModel]]:
    arguments = get_args(annotation)
    if not arguments and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in arguments:
        yield from _sections(argument)
