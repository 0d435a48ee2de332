//! What is tallied of each period, and where in a tally it is kept.

use fibercut_base::units::Hours;

use super::terms::Terms;

/// The outages in a period are counted up to a limit that is exceeded with at most this
/// probability.
const NEGLIGIBLE: f64 = 1e-21;
/// The most bins in the histograms of all subjects together.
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

    /// The value of each quantity, for one service in one period.
    #[inline]
    pub fn values(outages: u32, hours: f64, terms: &Terms) -> [f64; 4] {
        [f64::from(outages), hours, f64::from(terms.is_breach(hours)), terms.penalty(hours)]
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct QuantityRanges {
    /// By quantity: the most that one service can have in one period.
    pub most: [f64; 4],
}

impl QuantityRanges {
    pub fn new(terms: &Terms, most_outages: f64) -> Self {
        let hours = terms.counted_hours();
        let breach = f64::from(terms.is_breach(hours));
        Self { most: [most_outages, hours, breach, terms.penalty(hours)] }
    }

    /// A limit on the outages in a period. Each outage starts with a failure, and the number of
    /// failures is at most a Poisson variable with the given mean.
    pub fn most_outages(mean_failures: f64) -> f64 {
        let log_tail = |count: f64| count - mean_failures - count * (count / mean_failures).ln();
        let mut outages = mean_failures.floor() + 1.0;
        // This is Chernoff's bound on the probability of more than `outages` failures.
        while log_tail(outages + 1.0) > NEGLIGIBLE.ln() {
            outages += 1.0;
        }
        outages
    }
}

/// Bins of downtime in minutes, equally many to each octave. A bin holds its upper edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct DowntimeBins {
    /// The number of low bits of a floating-point value that do not affect its bin.
    shift: u32,
    first: u64,
    pub count: usize,
}

impl DowntimeBins {
    /// With 128 bins to the octave, every whole hour up to 17 is an edge. If there are many
    /// subjects, each gets fewer bins.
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

/// What a quantity's slot holds.
pub(super) struct SlotMeaning {
    pub subject: usize,
    /// The quantity's place in `Quantity::ALL`.
    pub quantity: usize,
}

/// Each subject has consecutive slots: its quantities, then `mixed`, `touched` and its bins.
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

    pub fn meaning(self, slot: usize) -> SlotMeaning {
        SlotMeaning { subject: slot / self.each(), quantity: slot % self.each() }
    }

    /// This slot holds the sums of dn, d²n and dn² instead of powers, where d is the downtime and n
    /// the number of outages.
    pub fn mixed(self, subject: usize) -> usize {
        subject * self.each() + Self::MIXED
    }

    /// This slot counts the periods with any downtime.
    pub fn touched(self, subject: usize) -> usize {
        subject * self.each() + Self::TOUCHED
    }

    /// This slot counts, over all services, the periods whose downtime is above zero and falls in
    /// the bin.
    pub fn bin(self, subject: usize, bin: usize) -> usize {
        subject * self.each() + Self::BINS + bin
    }
}
