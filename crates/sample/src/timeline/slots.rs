//! What is tallied of each period, and where in a tally it is kept.

use fibercut_base::units::Hours;

use super::terms::Terms;

/// The chance of more outages in a period than the most that are counted.
const NEGLIGIBLE: f64 = 1e-21;
/// For the histograms of all subjects together.
const MOST_BINS: usize = 2_000_000;
/// The first bin ends this many halvings below the period: at 2 ms for 30 days.
const OCTAVES: u64 = 30;

/// A subject's value in one period: the mean over its live services, as a share of its range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Outages,
    Downtime,
    Breach,
    Penalty,
}

impl Quantity {
    pub const ALL: [Self; 4] = [Self::Outages, Self::Downtime, Self::Breach, Self::Penalty];

    /// Each of them, for one service and period.
    #[inline]
    pub fn values(outages: u32, hours: f64, terms: &Terms) -> [f64; 4] {
        [f64::from(outages), hours, f64::from(terms.is_breach(hours)), terms.penalty(hours)]
    }
}

/// By quantity: the most that one service can have in one period.
#[derive(Clone, Copy, Debug)]
pub(super) struct QuantityRanges(pub [f64; 4]);

impl QuantityRanges {
    pub fn new(terms: &Terms, most_outages: f64) -> Self {
        let hours = terms.counted_hours();
        Self([most_outages, hours, f64::from(terms.is_breach(hours)), terms.penalty(hours)])
    }

    /// Each outage starts with a failure, and a period has a Poisson number of those at the most.
    pub fn most_outages(mean_failures: f64) -> f64 {
        let log_tail = |count: f64| count - mean_failures - count * (count / mean_failures).ln();
        let mut outages = mean_failures.floor() + 1.0;
        // Chernoff's bound, on the chance of one more.
        while log_tail(outages + 1.0) > NEGLIGIBLE.ln() {
            outages += 1.0;
        }
        outages
    }
}

/// Bins of downtime in minutes, equally many to each octave. A bin holds its upper edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct DowntimeBins {
    /// The bits of a number that do not count towards its bin.
    shift: u32,
    first: u64,
    pub count: usize,
}

impl DowntimeBins {
    /// With 128 bins to the octave, whole hours up to 17 are edges. Many subjects get fewer.
    pub fn new(period: Hours, subjects: usize) -> Self {
        let bits = (MOST_BINS / OCTAVES as usize / subjects.max(1)).clamp(1, 128).ilog2();
        let shift = 52 - bits;
        let last = (period.get() * 60.0).to_bits() >> shift;
        let first = last.saturating_sub(OCTAVES << bits);
        Self { shift, first, count: (last - first) as usize + 1 }
    }

    #[inline]
    pub fn of(self, hours: f64) -> usize {
        // A fixed repair time on an edge must not cross it by rounding.
        let minutes = hours * (60.0 - 6e-8);
        ((minutes.to_bits() >> self.shift).saturating_sub(self.first) as usize).min(self.count - 1)
    }

    pub fn lower_edge(self, bin: usize) -> f64 {
        if bin == 0 { 0.0 } else { f64::from_bits((self.first + bin as u64) << self.shift) }
    }
}

/// Each subject has a run of slots: its quantities, then the rest.
#[derive(Clone, Copy, Debug)]
pub(super) struct TallySlots {
    pub bins: DowntimeBins,
}

impl TallySlots {
    const MIXED: usize = Quantity::ALL.len();
    const TOUCHED: usize = Self::MIXED + 1;
    const BINS: usize = Self::TOUCHED + 1;

    fn each(self) -> usize {
        Self::BINS + self.bins.count
    }

    pub fn quantity(self, subject: usize, quantity: Quantity) -> usize {
        subject * self.each() + quantity as usize
    }

    /// The subject of a quantity's slot, and the quantity's place in `Quantity::ALL`.
    pub fn meaning(self, slot: usize) -> (usize, usize) {
        (slot / self.each(), slot % self.each())
    }

    /// In place of powers: the sums of d n, d d n and d n n, for downtime d and outages n.
    pub fn mixed(self, subject: usize) -> usize {
        subject * self.each() + Self::MIXED
    }

    /// Counts the periods with any downtime.
    pub fn touched(self, subject: usize) -> usize {
        subject * self.each() + Self::TOUCHED
    }

    /// Counts services and periods, apart from those without downtime.
    pub fn bin(self, subject: usize, bin: usize) -> usize {
        subject * self.each() + Self::BINS + bin
    }
}
