"""A form saves only what its user changed, and a request that is sent again does nothing more."""

from planning.web.submitting.accepting import accepted, form_page, in_full, posted
from planning.web.submitting.editing import editing

__all__ = ["accepted", "editing", "form_page", "in_full", "posted"]
