//! Bookkeeping for terms whose vertex has not been reached yet.
//!
//! Such terms are grouped in classes, whose vertices will all be reached or all be cut off. A
//! frontier state carries the moments of the weight in each class.

use super::frontier::{FrontierState, REACHED, Scope, ones};
use super::problem::TermCondition;
use super::statistic::{ClassMap, ClassTarget, Statistic};

/// How the statistics of one pass are laid out.
#[derive(Clone, Copy)]
pub(super) struct ValueLayout {
    pub statistic: Statistic,
    pub condition: TermCondition,
    /// The first place in a state that no vertex takes. With `TermCondition::Upstream` the classes are
    /// listed from there on, in rising order, each as the vertices that reach it.
    pub first_class: usize,
}

impl ValueLayout {
    #[inline]
    fn listed<const N: usize>(self, state: &FrontierState<N>) -> impl Iterator<Item = u32> {
        state.reach[self.first_class..].iter().copied().take_while(|&class| class != 0)
    }

    /// The open classes, and those that every state has.
    #[inline]
    pub fn classes<const N: usize>(self, state: &FrontierState<N>) -> usize {
        let open = match self.condition {
            TermCondition::Components => state.leaders().count_ones() as usize,
            TermCondition::Upstream => self.listed(state).count(),
            TermCondition::Nothing | TermCondition::Mutual => 0,
        };
        self.statistic.fixed_classes() + open
    }

    /// How many numbers a state carries.
    #[inline]
    pub fn len<const N: usize>(self, state: &FrontierState<N>, levels: &[u64]) -> usize {
        match self.statistic {
            Statistic::Distribution { .. } => levels.len(),
            statistic @ (Statistic::Mean | Statistic::Squares | Statistic::Pairs) => {
                statistic.moments(self.classes(state))
            }
        }
    }

    /// Opens a class for a term that depends on the one vertex of this state.
    pub fn wait_on<const N: usize>(self, state: &mut FrontierState<N>, vertex: u32) {
        match (self.condition, self.statistic) {
            (TermCondition::Upstream, _) => state.reach[self.first_class] = vertex,
            (TermCondition::Components, Statistic::Distribution { .. }) => state.waiting = vertex,
            _ => {}
        }
    }

    /// The state of two parts together once `gone` is summed out, and whether that cuts off
    /// some term for good. `None` if there is no room for its classes.
    #[inline]
    pub fn settled<const N: usize>(
        self,
        parts: [&FrontierState<N>; 2],
        joined: &FrontierState<N>,
        gone: Scope,
    ) -> Option<(FrontierState<N>, bool)> {
        let mut state = joined.without(gone);
        let is_alone = || joined.reach[gone.vertex()] == gone.vertices;
        let cut_off = match self.condition {
            TermCondition::Nothing => false,
            TermCondition::Components => joined.waiting & gone.vertices != 0 && is_alone(),
            TermCondition::Mutual => {
                let reached =
                    || joined.reach.iter().filter(|&from| from & gone.vertices != 0).count();
                gone.vertices != 0 && (is_alone() || reached() == 1)
            }
            TermCondition::Upstream => {
                let classes = parts.into_iter().flat_map(|part| self.listed(part));
                let classes = classes.map(|class| joined.upstream_of(class) & !gone.vertices);
                self.list(classes, &mut state)?
            }
        };
        Some((state, cut_off))
    }

    /// Writes the classes that are still open into a state, and says whether one is lost.
    fn list<const N: usize>(
        self,
        classes: impl Iterator<Item = u32>,
        state: &mut FrontierState<N>,
    ) -> Option<bool> {
        let list = &mut state.reach[self.first_class..];
        list.fill(0);
        let (mut len, mut cut_off) = (0, false);
        for class in classes.filter(|&class| class != REACHED) {
            cut_off |= class == 0;
            if class != 0 && !list[..len].contains(&class) {
                *list.get_mut(len)? = class;
                len += 1;
            }
        }
        list[..len].sort_unstable();
        Some(cut_off)
    }

    /// Where the classes of one part go in `whole`, which is `joined` without the vertices `gone`.
    #[inline]
    pub fn map<const N: usize>(
        self,
        part: &FrontierState<N>,
        joined: &FrontierState<N>,
        gone: u32,
        whole: &FrontierState<N>,
    ) -> ClassMap {
        let mut map = ClassMap::new(self.statistic);
        let mut add = |upstream: u32, rank: &dyn Fn(u32) -> usize| {
            map.push(match upstream & !gone {
                REACHED => ClassTarget::Reached,
                0 => ClassTarget::Lost,
                class => ClassTarget::Open(rank(class)),
            });
        };
        match self.condition {
            TermCondition::Components => {
                let leaders = whole.leaders();
                let rank = |class: u32| {
                    (leaders & ((1 << class.trailing_zeros()) - 1)).count_ones() as usize
                };
                ones(part.leaders()).for_each(|leader| add(joined.reach[leader], &rank));
            }
            TermCondition::Upstream => {
                let rank =
                    |class: u32| self.listed(whole).take_while(|&other| other < class).count();
                self.listed(part).for_each(|class| add(joined.upstream_of(class), &rank));
            }
            TermCondition::Nothing | TermCondition::Mutual => {}
        }
        map
    }
}
