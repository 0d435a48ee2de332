//! Disjoint sets (union-find), with path halving. See Tarjan and van Leeuwen, "Worst-case analysis
//! of set union algorithms".

/// Sets of the numbers below a count. The lowest member leads each.
#[derive(Clone)]
pub struct DisjointSets {
    parents: Vec<u32>,
}

impl DisjointSets {
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    /// How many sets there are. It looks at every member.
    pub fn count(&self) -> usize {
        self.parents.iter().zip(0..).filter(|&(&parent, member)| parent == member).count()
    }

    /// Makes a member a set of its own. The rest of its set has to follow before it is used again.
    #[inline]
    pub fn separate(&mut self, member: usize) {
        self.parents[member] = member as u32;
    }

    #[inline]
    pub fn leader(&mut self, mut member: usize) -> usize {
        while self.parents[member] as usize != member {
            self.parents[member] = self.parents[self.parents[member] as usize];
            member = self.parents[member] as usize;
        }
        member
    }

    /// Returns the two leaders, the lower first, unless the members were in one set already.
    #[inline]
    pub fn join(&mut self, one: usize, other: usize) -> Option<(usize, usize)> {
        let (one, other) = (self.leader(one), self.leader(other));
        let (lower, higher) = (one.min(other), one.max(other));
        self.parents[higher] = lower as u32;
        (lower != higher).then_some((lower, higher))
    }
}
