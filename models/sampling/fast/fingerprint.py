"""Tells which models have the same form, so that one gradient can serve them all."""

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import pymc as pm
from pytensor.compile import SharedVariable
from pytensor.graph.basic import Constant
from pytensor.graph.traversal import ancestors


def _value(value: object) -> object:
    if isinstance(value, np.random.Generator):
        return type(value)
    return (value.shape, value.tobytes()) if isinstance(value, np.ndarray) else repr(value)


def _graph_digest(outputs: Sequence[Any], data: set[Any]) -> str:
    numbered = {variable: i for i, variable in enumerate(ancestors(outputs))}
    digest = hashlib.sha256()
    for variable in numbered:
        parts: list[object] = [variable.name, variable.type]
        if owner := variable.owner:
            parts += [owner.op, variable.index, [numbered[source] for source in owner.inputs]]
            # An operation's name need not tell all of its properties, or the graph inside it.
            parts += [getattr(owner.op, name) for name in getattr(owner.op, "__props__", ())]
            if inner := getattr(owner.op, "inner_outputs", None):
                parts.append(_graph_digest(inner, data))
        elif isinstance(variable, Constant):
            parts.append(_value(variable.data))
        elif isinstance(variable, SharedVariable) and variable not in data:
            parts.append(_value(variable.get_value()))
        digest.update(str([str(part) for part in parts]).encode())
    return digest.hexdigest()


def fingerprint(model: pm.Model, terms: Sequence[Any] = ()) -> str:
    """A text that models share if they differ only in their `pm.Data` and dimension lengths.

    `terms` are those of its log density, if they have been worked out already.
    """
    outputs = [*(terms or model.logp(sum=False)), *model.unobserved_value_vars]
    data = {*model.data_vars, *model.dim_lengths.values()}
    starting_values = list(model.rvs_to_initial_values.values())
    return f"{_graph_digest(outputs, data)} {starting_values} {model.check_bounds}"
