//! Bernoulli draws of events for all lanes: likely ones as whole words, the rest as Poisson points.

use fibercut_base::units::Probability;
use fibercut_model::EventId;

use super::wide::{Numerator, WideGenerator};
use super::{LANES, Word};
use crate::poisson::PoissonPoints;
use crate::stream::Generator;

/// Above this probability, drawing an event as a word of random bits costs less than drawing it as
/// Poisson points.
/// Benchmark: `cargo bench`, trials against a plain loop.
const LIKELY: f64 = 1.0 / 64.0;
/// The work of drawing one word, and of drawing one point.
/// Benchmark: `cargo bench`, trials against a plain loop.
const WORD_WORK: usize = 12;
pub const POINT_WORK: usize = 4;

/// Draws independent events. A likely event's probability is rounded down to a multiple of 1/256
/// and drawn as a word of bits. Poisson points supply the remaining probability.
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

    /// Draws every event as Poisson points, with the events on the line in the given order.
    pub fn all_on_line(events: Vec<(EventId, Probability)>) -> Self {
        let line = PoissonPoints::new(events.iter().map(|(_, chance)| chance.hazard()));
        Self {
            likely: Vec::new(),
            line,
            on_line: events.into_iter().map(|(event, _)| event).collect(),
        }
    }

    pub fn has_likely_events(&self) -> bool {
        !self.likely.is_empty()
    }

    pub fn word_work(&self) -> usize {
        self.likely.len() * WORD_WORK
    }

    /// Draws all the events in every lane, and returns the work done.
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
