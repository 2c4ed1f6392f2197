"""Checks the dashboard against the Python models that Grafana generates from its schemas."""

import copy
import enum
import json
from collections import Counter
from typing import get_args, get_type_hints

import pytest
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.cog.plugins import register_default_plugins
from grafana_foundation_sdk.models.dashboard import Dashboard, Panel

from tests.deploy.files import DASHBOARD


def leaves(value, path=()):
    if not isinstance(value, dict | list):
        return {(path, value)}
    children = value.items() if isinstance(value, dict) else enumerate(value)
    return {leaf for key, child in children for leaf in leaves(child, (*path, key))}


def bad_choices(model):
    """Find the values that are not in their field's enum. The models accept those silently."""
    if isinstance(model, list):
        return [bad for item in model for bad in bad_choices(item)]
    if isinstance(model, enum.Enum) or not hasattr(model, "to_json"):
        return []
    found = []
    for name, hint in get_type_hints(type(model)).items():
        value = getattr(model, name)
        choices = [kind for kind in (hint, *get_args(hint)) if isinstance(kind, enum.EnumType)]
        if choices and value not in [None, *choices[0]]:
            found.append(value)
        found += bad_choices(value)
    return found


def faults(dashboard):
    register_default_plugins()
    model = Dashboard.from_json(dashboard)
    # The models leave the options of an unknown panel type as a plain dict, and drop unknown
    # fields.
    unread = [p.type_val for p in model.panels if isinstance(p, Panel) and type(p.options) is dict]
    dropped = leaves(dashboard) - leaves(json.loads(JSONEncoder().encode(model)))
    return [*unread, *(path for path, _ in dropped), *bad_choices(model)]


def test_grafana_s_models_know_every_field_and_choice():
    assert faults(DASHBOARD) == []


@pytest.mark.parametrize(
    "mistake",
    [{"type": "stats"}, {"options": {"colourMode": "value"}}, {"options": {"colorMode": "loud"}}],
)
def test_a_mistake_in_a_panel_would_be_found(mistake):
    dashboard = copy.deepcopy(DASHBOARD)
    dashboard["panels"][0] |= mistake
    assert len(faults(dashboard)) == 1


def test_panels_fill_the_grid_with_no_gap_or_overlap():
    cells = Counter(
        (place["x"] + x, place["y"] + y)
        for place in (panel["gridPos"] for panel in DASHBOARD["panels"])
        for x in range(place["w"])
        for y in range(place["h"])
    )
    height = max(y for _, y in cells) + 1
    assert cells == {(x, y): 1 for x in range(24) for y in range(height)}
