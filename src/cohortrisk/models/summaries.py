"""What a list of the shipped models needs of each, without compiling a hundred equations."""

from typing import NamedTuple

from cohortrisk.models.catalogue import shipped_content
from cohortrisk.models.equation import closed_ages
from cohortrisk.models.registry import load_model


class Summary(NamedTuple):
    """As in `About`."""

    id: str
    title: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    ages: tuple[float, float] | None


def summary(model_id: str) -> Summary:
    if (content := shipped_content(model_id)) is None:
        about = load_model(model_id).about
        return Summary(about.id, about.title, about.required, about.optional, about.ages)
    optional = tuple(name for name, given in content["inputs"].items() if given.get("optional"))
    required = tuple(name for name in content["inputs"] if name not in optional)
    return Summary(model_id, content["title"], required, optional, closed_ages(content["ages"]))
