"""The base of the reserve settings."""

from dsm_core.validation import Validated as Validated
