"""Keeps the worked-out gradient of each form of model, for later fits to other data."""

from collections import OrderedDict
from collections.abc import Callable

import pymc as pm

from thalweg.models.sampling.fast.direct import Direct
from thalweg.models.sampling.fast.fingerprint import fingerprint

MOST_KEPT = 48

# By fingerprint, with the one used last at the end.
_kept: OrderedDict[str, Direct] = OrderedDict()


def form_of(model: pm.Model, on_new_form: Callable[[], None]) -> Direct:
    """The graphs for this model's form. They are worked out only if the form is new."""
    key = fingerprint(model, terms := model.logp(sum=False))
    if key not in _kept:
        on_new_form()
        _kept[key] = Direct(model, terms)
        if len(_kept) > MOST_KEPT:
            _kept.popitem(last=False)
    _kept.move_to_end(key)
    return _kept[key]
