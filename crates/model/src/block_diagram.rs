//! Reliability block diagrams (IEC 61078): `a & b` is in series, and `a | b` in parallel.

use std::ops::{BitAnd, BitOr};

use super::network::{ElementId, Requirement};

// Only the left operand is flattened, so a group on the right stays one gate that services can
// share.
impl<R: Into<Requirement>> BitAnd<R> for Requirement {
    type Output = Self;

    fn bitand(self, next: R) -> Self {
        let mut needs = if let Self::All(needs) = self { needs } else { vec![self] };
        needs.push(next.into());
        Self::All(needs)
    }
}

impl<R: Into<Requirement>> BitOr<R> for Requirement {
    type Output = Self;

    fn bitor(self, other: R) -> Self {
        Self::Any(vec![self, other.into()])
    }
}

impl<R: Into<Requirement>> BitAnd<R> for ElementId {
    type Output = Requirement;

    fn bitand(self, next: R) -> Requirement {
        Requirement::from(self) & next
    }
}

impl<R: Into<Requirement>> BitOr<R> for ElementId {
    type Output = Requirement;

    fn bitor(self, other: R) -> Requirement {
        Requirement::from(self) | other
    }
}
