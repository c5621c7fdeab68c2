"""The scope of a lower bound that is for one design, and not for every protocol."""

from hetldp_bounds.statements.scope import Scope


class _OneDesign(Scope):
    def covers(self, other: Scope) -> bool:
        """The design fixes what is asked, so no kind of interaction rules its bound out."""
        return True


DESIGN = _OneDesign("design", "analysis of this design's answers", ())
