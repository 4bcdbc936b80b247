"""A first config from a cohort's files: what they confirm is written, and what they do not is asked."""

from cohortrisk.draft.config import draft_config

__all__ = ["draft_config"]
