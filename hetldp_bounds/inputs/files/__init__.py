"""Readers for the files that users save: their ε, and the answers that they collected."""

from hetldp_bounds.inputs.files.answers import Answers, read_answers
from hetldp_bounds.inputs.files.sources import is_file_argument
from hetldp_bounds.inputs.files.tiers import read_tiers

__all__ = ["Answers", "is_file_argument", "read_answers", "read_tiers"]
