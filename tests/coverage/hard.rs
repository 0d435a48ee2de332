//! Long, wide and dense networks with uneven links, which are hard to bound.
//!
//! Each has some *triggers*: storms, or reliable links beside weak ones. Their probability is set
//! so that the outages which need them, made of very many unlikely cuts, are much of the answer.

use std::fmt::Write;

use fibercut::{Measure, Options, Scenario};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::Known;

#[derive(Clone, Copy, Debug)]
pub enum Family {
    OneStorm,
    OverlappingStorms,
    NestedStorms,
    ManyStorms,
    WeakLinksBesideAStrongOne,
    WeakStretch,
    WideGrid,
    Dense,
    SeveralServices,
}

impl Family {
    pub const ALL: [Self; 9] = [
        Self::OneStorm,
        Self::OverlappingStorms,
        Self::NestedStorms,
        Self::ManyStorms,
        Self::WeakLinksBesideAStrongOne,
        Self::WeakStretch,
        Self::WideGrid,
        Self::Dense,
        Self::SeveralServices,
    ];

    pub fn model(self, seed: u64) -> Known {
        let random = Xoshiro256PlusPlus::seed_from_u64(seed << 8 | self as u64);
        let mut draft = Draft { random, text: String::new(), links: Vec::new() };
        let (rows, columns) = (draft.random.random_range(4..6), draft.random.random_range(25..70));
        let (strong, weak) = (draft.between(1e-5, 2e-3), draft.between(0.02, 0.25));
        let mut measure = Measure::UNAVAILABILITY;
        match self {
            Self::OneStorm => {
                draft.strip(["s", "t"], rows, columns, strong);
                draft.storm("'trigger'", 1.0, None);
            }
            Self::OverlappingStorms => {
                draft.strip(["s", "t"], rows - 1, columns, strong);
                (0..3).for_each(|_| drop(draft.storm("'trigger'", 0.6, None)));
            }
            Self::NestedStorms => {
                draft.strip(["s", "t"], 4, columns, strong);
                let inner = [0.5, 0.4].map(|share| draft.storm("'trigger / 30'", share, None));
                draft.storm("'trigger'", 0.2, Some(inner));
            }
            Self::ManyStorms => {
                draft.strip(["s", "t"], 4, columns, strong);
                (0..20).for_each(|_| drop(draft.storm("'trigger'", 0.06, None)));
            }
            Self::WeakLinksBesideAStrongOne => {
                draft.strip(["s", "m"], rows, columns, strong);
                draft.strip(["m", "t"], rows, columns / 2, weak);
                draft.link("m", "t", "'trigger'");
            }
            Self::WeakStretch => {
                draft.strip(["s", "m"], 3, columns, strong / 3.0);
                draft.strip(["m", "t"], 6, columns / 3, weak / 3.0);
                draft.strip(["m", "t"], 2, 10, weak);
                draft.link("m", "t", "'trigger'");
            }
            Self::WideGrid => {
                draft.strip(["s", "t"], 7, 6 + columns / 8, weak / 4.0);
                draft.storm("'trigger'", 0.7, None);
            }
            Self::Dense => {
                draft.clique(9 + rows % 2, weak / 5.0);
                draft.storm("'trigger'", 1.0, None);
            }
            Self::SeveralServices => {
                draft.strip(["s", "m"], 4, columns / 2, strong);
                draft.strip(["m", "t"], 4, columns / 2, strong);
                draft.storm("'trigger'", 0.7, None);
                draft.text += "[[service]]\nid = 'near'\nfrom = 's'\nto = 'm'\ncustomers = 3\n";
                measure = Measure::FAILURE_IMPACT;
            }
        }
        let ends = if let Self::Dense = self { "connect = 'all'" } else { "from = 's'\nto = 't'" };
        writeln!(draft.text, "[[service]]\nid = 'far'\n{ends}").unwrap();
        let with = |trigger: f64| format!("parameters.trigger = {trigger:e}\n{}", draft.text);
        let [calm, stormy] = [0.0, 1e-3].map(|trigger| {
            let scenario = Scenario::parse(&with(trigger)).unwrap();
            let results = fibercut::solve(&scenario, &Options::default()).unwrap();
            results.row(&Measure::UNAVAILABILITY, "far").unwrap().exact.unwrap()
        });
        let times = 10f64.powf(draft.random.random_range(-1.3..1.0));
        let trigger = (1e-3 * times * calm / (stormy - calm).abs()).min(0.1);
        let known = Known::solved(&format!("{self:?} {seed}"), &with(trigger));
        known.only(&measure)
    }
}

struct Draft {
    random: Xoshiro256PlusPlus,
    text: String,
    /// Their ids, in the order along the network.
    links: Vec<String>,
}

impl Draft {
    fn between(&mut self, least: f64, most: f64) -> f64 {
        self.random.random_range(least.ln()..most.ln()).exp()
    }

    fn link(&mut self, from: &str, to: &str, unavailability: &str) {
        let id = format!("l{}", self.links.len());
        let ends = format!("from = '{from}'\nto = '{to}'");
        writeln!(self.text, "[[link]]\nid = '{id}'\n{ends}\nunavailability = {unavailability}")
            .unwrap();
        self.links.push(id);
    }

    fn uneven_link(&mut self, from: &str, to: &str, typical: f64, spread: f64) {
        let unavailability = self.between(typical / spread, typical * spread).min(0.5);
        self.link(from, to, &format!("{unavailability:e}"));
    }

    /// A grid, whose first and last columns are joined to its two ends.
    fn strip(&mut self, [from, to]: [&str; 2], rows: usize, columns: usize, typical: f64) {
        let (name, spread) = (self.links.len(), self.between(1.01, 10.0));
        let node = |row: usize, column: usize| match column {
            0 => from.to_owned(),
            _ if column > columns => to.to_owned(),
            _ => format!("g{name}r{row}c{column}"),
        };
        for (column, row) in (0..=columns).flat_map(|at| (0..rows).map(move |row| (at, row))) {
            self.uneven_link(&node(row, column), &node(row, column + 1), typical, spread);
            if row > 0 && column > 0 {
                self.uneven_link(&node(row - 1, column), &node(row, column), typical, spread);
            }
        }
    }

    fn clique(&mut self, nodes: usize, typical: f64) {
        let spread = self.between(1.01, 10.0);
        for (from, to) in (0..nodes).flat_map(|to| (0..to).map(move |from| (from, to))) {
            self.uneven_link(&format!("n{from}"), &format!("n{to}"), typical, spread);
        }
    }

    /// A risk over a stretch with this share of the links, and perhaps over two other risks.
    fn storm(&mut self, unavailability: &str, share: f64, inner: Option<[String; 2]>) -> String {
        let count = (share * self.links.len() as f64) as usize;
        let first = self.random.random_range(0..=self.links.len() - count);
        let members = [&self.links[first..first + count], inner.as_slice().as_flattened()].concat();
        let (id, hit) = (format!("storm{}", self.text.len()), self.between(0.03, 0.5));
        let chances = format!("unavailability = {unavailability}\nhit_probability = {hit}");
        writeln!(self.text, "[[risk]]\nid = '{id}'\nmembers = {members:?}\n{chances}").unwrap();
        id
    }
}
