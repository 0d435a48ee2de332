//! Weights whose fate is still open, in classes that will be lit or lost together.

use super::problem::Waiting;
use super::state::{LIT, Scope, State, ones};
use super::tally::{ClassMap, Fate, Tally};

/// How the tallies of one pass are laid out.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub tally: Tally,
    pub waiting: Waiting,
    /// The first place in a state that no vertex takes. With `Waiting::Upstream` the classes are
    /// listed from there on, in rising order, each as the vertices that reach it.
    pub first_class: usize,
}

impl Layout {
    #[inline]
    fn listed<const N: usize>(self, state: &State<N>) -> impl Iterator<Item = u32> {
        state.reach[self.first_class..].iter().copied().take_while(|&class| class != 0)
    }

    /// The open classes, and those that every state has.
    #[inline]
    pub fn classes<const N: usize>(self, state: &State<N>) -> usize {
        let open = match self.waiting {
            Waiting::Components => state.leaders().count_ones() as usize,
            Waiting::Upstream => self.listed(state).count(),
            Waiting::Nothing | Waiting::Mutual => 0,
        };
        self.tally.fixed_classes() + open
    }

    /// How many numbers a state carries.
    #[inline]
    pub fn len<const N: usize>(self, state: &State<N>, levels: &[u64]) -> usize {
        match self.tally {
            Tally::Distribution { .. } => levels.len(),
            tally @ (Tally::Mean | Tally::Squares | Tally::Pairs) => {
                tally.moments(self.classes(state))
            }
        }
    }

    /// Notes that a weight waits on the one vertex of a state.
    pub fn wait_on<const N: usize>(self, state: &mut State<N>, vertex: u32) {
        match (self.waiting, self.tally) {
            (Waiting::Upstream, _) => state.reach[self.first_class] = vertex,
            (Waiting::Components, Tally::Distribution { .. }) => state.waiting = vertex,
            _ => {}
        }
    }

    /// The state of two parts together once `gone` is forgotten, and whether that ends the last
    /// hope of some weight. `None` if there is no room for its classes.
    #[inline]
    pub fn settled<const N: usize>(
        self,
        parts: [&State<N>; 2],
        joined: &State<N>,
        gone: Scope,
    ) -> Option<(State<N>, bool)> {
        let mut state = joined.without(gone);
        let is_alone = || joined.reach[gone.vertex()] == gone.vertices;
        let stranded = match self.waiting {
            Waiting::Nothing => false,
            Waiting::Components => joined.waiting & gone.vertices != 0 && is_alone(),
            Waiting::Mutual => {
                let reached =
                    || joined.reach.iter().filter(|&from| from & gone.vertices != 0).count();
                gone.vertices != 0 && (is_alone() || reached() == 1)
            }
            Waiting::Upstream => {
                let classes = parts.into_iter().flat_map(|part| self.listed(part));
                let classes = classes.map(|class| joined.upstream_of(class) & !gone.vertices);
                self.list(classes, &mut state)?
            }
        };
        Some((state, stranded))
    }

    /// Writes the classes that are still open into a state, and says whether one is lost.
    fn list<const N: usize>(
        self,
        classes: impl Iterator<Item = u32>,
        state: &mut State<N>,
    ) -> Option<bool> {
        let list = &mut state.reach[self.first_class..];
        list.fill(0);
        let (mut len, mut stranded) = (0, false);
        for class in classes.filter(|&class| class != LIT) {
            stranded |= class == 0;
            if class != 0 && !list[..len].contains(&class) {
                *list.get_mut(len)? = class;
                len += 1;
            }
        }
        list[..len].sort_unstable();
        Some(stranded)
    }

    /// Where the classes of one part go in `whole`, which is `joined` without the vertices `gone`.
    #[inline]
    pub fn map<const N: usize>(
        self,
        part: &State<N>,
        joined: &State<N>,
        gone: u32,
        whole: &State<N>,
    ) -> ClassMap {
        let mut map = ClassMap::new(self.tally);
        let mut add = |upstream: u32, rank: &dyn Fn(u32) -> usize| {
            map.push(match upstream & !gone {
                LIT => Fate::Lit,
                0 => Fate::Lost,
                class => Fate::Open(rank(class)),
            });
        };
        match self.waiting {
            Waiting::Components => {
                let leaders = whole.leaders();
                let rank = |class: u32| {
                    (leaders & ((1 << class.trailing_zeros()) - 1)).count_ones() as usize
                };
                ones(part.leaders()).for_each(|leader| add(joined.reach[leader], &rank));
            }
            Waiting::Upstream => {
                let rank =
                    |class: u32| self.listed(whole).take_while(|&other| other < class).count();
                self.listed(part).for_each(|class| add(joined.upstream_of(class), &rank));
            }
            Waiting::Nothing | Waiting::Mutual => {}
        }
        map
    }
}
