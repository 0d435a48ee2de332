//! Bernoulli draws of events for all lanes: likely ones as whole words, the rest as Poisson points.

use fibercut_base::units::Probability;
use fibercut_model::EventId;

use super::wide::{Numerator, WideGenerator};
use super::{LANES, Word};
use crate::poisson::PoissonPoints;
use crate::stream::Generator;

/// Above this probability, a word of random bits costs less than its points would.
const LIKELY: f64 = 1.0 / 64.0;
/// The work of one word, and of one point.
const WORD_WORK: usize = 12;
pub const POINT_WORK: usize = 4;

/// Draws some events. A likely one gets a word of bits for the whole 256ths of its probability, and
/// Poisson points with just the hazard that makes up the rest.
pub struct EventSampler {
    likely: Vec<(EventId, Numerator)>,
    pub line: PoissonPoints,
    /// The event at each place on the line.
    pub on_line: Vec<EventId>,
}

impl EventSampler {
    pub fn new(events: impl IntoIterator<Item = (EventId, Probability)>) -> Self {
        let (mut likely, mut on_line, mut hazards) = (Vec::new(), Vec::new(), Vec::new());
        for (event, probability) in events {
            let mut rest = probability.get();
            if rest > LIKELY {
                let numerator = (rest * 256.0) as Numerator;
                likely.push((event, numerator));
                rest = (rest * 256.0 - f64::from(numerator)) / (256.0 - f64::from(numerator));
            }
            on_line.push(event);
            hazards.push(Probability::of(rest.min(1.0 - f64::EPSILON)).hazard());
        }
        Self { likely, line: PoissonPoints::new(hazards), on_line }
    }

    /// Every event as points, in this order.
    pub fn all_on_line(events: Vec<(EventId, Probability)>) -> Self {
        let line = PoissonPoints::new(events.iter().map(|event| event.1.hazard()));
        Self {
            likely: Vec::new(),
            line,
            on_line: events.into_iter().map(|event| event.0).collect(),
        }
    }

    pub fn has_likely_events(&self) -> bool {
        !self.likely.is_empty()
    }

    pub fn word_work(&self) -> usize {
        self.likely.len() * WORD_WORK
    }

    /// Adds a whole trial to every lane.
    pub fn draw_all_lanes(
        &self,
        random: &mut Generator,
        wide: &mut WideGenerator,
        events: &mut [Word],
    ) -> usize {
        self.draw_words(wide, events);
        for lane in 0..LANES {
            self.line
                .for_each_point(random, |place| events[self.on_line[place].index()].insert(lane));
        }
        self.word_work() + (LANES as f64 * (2.0 + self.line.events.total())) as usize * POINT_WORK
    }

    /// Adds the likely events' random bits to their words.
    pub fn draw_words(&self, random: &mut WideGenerator, events: &mut [Word]) {
        random.draw_words(&self.likely, events);
    }
}
