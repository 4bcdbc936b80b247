"""A model file that holds several models: what they share, and under `variants` where each differs."""

import re
from collections.abc import Mapping
from typing import Any

from cohortrisk.errors import InputError, suggest

_SHARED_KEYS = ("format_version", "id", "family", "variants", "base", "tables")


def variant_content(content: Mapping[str, Any], name: str | None, source: str) -> dict[str, Any]:
    """One variant as a file of its own would have it. With no name, a file that has no variants."""
    if "variants" not in content:
        if name is not None:
            raise InputError(f"{source} has no variants. Remove '#{name}'.")
        return dict(content)
    variants = _variants(content["variants"], source)
    if name is None:
        example = f"{source}#{next(iter(variants))}"
        raise InputError(f"{source} holds variants. Name one, as in {example}. {suggest('', variants)}")
    if name not in variants:
        raise InputError(f"{source} has no variant '{name}'. {suggest(name, variants)}")
    found = _overlaid({key: value for key, value in content.items() if key != "variants"}, variants[name])
    if isinstance(found.get("strata"), Mapping):
        if isinstance(content.get("strata"), list):
            raise InputError(
                f"{source}: strata: a variant changes strata by name. Give each a name here too."
            )
        found["strata"] = list(found["strata"].values())
    return found | ({"id": f"{found['id']}.{name}"} if "id" in found else {})


def _variants(given: Any, source: str) -> dict[str, Mapping[str, Any]]:
    if not isinstance(given, Mapping) or not given:
        raise InputError(f"{source}: variants: write names and keys, as in {{north: {{intercept: -4.1}}}}.")
    for name, keys in given.items():
        place = f"{source}: variants.{name}"
        if not re.fullmatch(r"[\w-]+", str(name)):
            raise InputError(f"{place}: this cannot name a variant. Use letters, digits, '_' and '-'.")
        if not isinstance(keys, Mapping):
            raise InputError(f"{place}: write the keys in which it differs, or {{}} if there are none.")
        if shared := [key for key in _SHARED_KEYS if key in keys]:
            raise InputError(f"{place}.{shared[0]}: all variants share this key. Move it to the top level.")
    return {str(name): keys for name, keys in given.items()}


def _overlaid(shared: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """Mappings are merged key by key. Any other value, a list too, is replaced."""
    found = dict(shared)
    for key, value in own.items():
        both = isinstance(value, Mapping) and isinstance(shared.get(key), Mapping)
        found[key] = _overlaid(shared[key], value) if both else value
    return found
