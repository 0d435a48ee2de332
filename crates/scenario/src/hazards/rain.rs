//! The share of time that rain takes a microwave link down: ITU-R P.530-17 with P.838-3.

use std::ops::RangeInclusive;

use fibercut_base::entry::Polarisation;
use fibercut_base::error::{Error, Result};
use fibercut_base::units::{Amount, Kilometres, Probability};
use fibercut_base::words::number;

/// Where the curves of P.838-3 hold.
const FREQUENCIES_GHZ: RangeInclusive<f64> = 1.0..=1000.0;
/// The scaling law of P.530-17 holds for outages between these.
const FLOOR: Probability = Probability::of(1e-5);
const CEILING: Probability = Probability::of(1e-2);
/// The method is empirical, so hops beyond these get a warning.
const USUAL_GHZ: f64 = 100.0;
const USUAL_KM: f64 = 60.0;

/// A sum of bell curves and a line, over log10 of the frequency.
struct CoefficientCurve {
    /// Height, centre and width: a, b and c in P.838-3.
    bells: &'static [[f64; 3]],
    slope: f64,
    offset: f64,
}

const LOG_K_HORIZONTAL: CoefficientCurve = CoefficientCurve {
    bells: &[
        [-5.3398, -0.10008, 1.13098],
        [-0.35351, 1.2697, 0.454],
        [-0.23789, 0.86036, 0.15354],
        [-0.94158, 0.64552, 0.16817],
    ],
    slope: -0.18961,
    offset: 0.71147,
};
const LOG_K_VERTICAL: CoefficientCurve = CoefficientCurve {
    bells: &[
        [-3.80595, 0.56934, 0.81061],
        [-3.44965, -0.22911, 0.51059],
        [-0.39902, 0.73042, 0.11899],
        [0.50167, 1.07319, 0.27195],
    ],
    slope: -0.16398,
    offset: 0.63297,
};
const ALPHA_HORIZONTAL: CoefficientCurve = CoefficientCurve {
    bells: &[
        [-0.14318, 1.82442, -0.55187],
        [0.29591, 0.77564, 0.19822],
        [0.32177, 0.63773, 0.13164],
        [-5.3761, -0.9623, 1.47828],
        [16.1721, -3.2998, 3.4399],
    ],
    slope: 0.67849,
    offset: -1.95537,
};
const ALPHA_VERTICAL: CoefficientCurve = CoefficientCurve {
    bells: &[
        [-0.07771, 2.3384, -0.76284],
        [0.56727, 0.95545, 0.54039],
        [-0.20238, 1.1452, 0.26809],
        [-48.2991, 0.791669, 0.116226],
        [48.5833, 0.791459, 0.116479],
    ],
    slope: -0.053739,
    offset: 0.83433,
};

impl CoefficientCurve {
    fn at(&self, frequency_ghz: f64) -> f64 {
        let log = frequency_ghz.log10();
        let bell = |&[height, centre, width]: &[f64; 3]| {
            height * (-((log - centre) / width).powi(2)).exp()
        };
        self.bells.iter().map(bell).sum::<f64>() + self.slope * log + self.offset
    }
}

/// One microwave path, in its climate.
#[derive(Clone, Copy, Debug)]
pub struct MicrowaveHop {
    pub frequency_ghz: Amount,
    pub length: Kilometres,
    pub polarisation: Polarisation,
    pub fade_margin_db: Amount,
    /// Exceeded 0.01% of the time.
    pub rain_rate_mm_h: Amount,
}

/// Where an outage lies against the range of the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RainValidity {
    Within,
    /// The true outage is less than the 0.001% given.
    Below,
    /// The true outage is more than the 1% given.
    Above,
}

/// The share of the time that rain takes a hop down.
#[derive(Clone, Copy, Debug)]
pub struct RainOutage {
    /// Outside the model's range, the nearest end of it.
    pub taken: Probability,
    pub validity: RainValidity,
}

impl RainOutage {
    /// The least and the most that it may truly be.
    pub fn range(self) -> [Probability; 2] {
        match self.validity {
            RainValidity::Within => [self.taken; 2],
            RainValidity::Below => [Probability::ZERO, self.taken],
            RainValidity::Above => [self.taken, Probability::ONE],
        }
    }
}

impl MicrowaveHop {
    /// k and alpha: rain of R mm/h takes k R^alpha dB from each kilometre.
    fn coefficients(&self) -> (f64, f64) {
        let (log_k, alpha) = match self.polarisation {
            Polarisation::Horizontal => (LOG_K_HORIZONTAL, ALPHA_HORIZONTAL),
            Polarisation::Vertical => (LOG_K_VERTICAL, ALPHA_VERTICAL),
        };
        (10f64.powf(log_k.at(self.frequency_ghz.get())), alpha.at(self.frequency_ghz.get()))
    }

    /// The attenuation that is exceeded 0.01% of the time.
    fn attenuation_db(&self) -> f64 {
        let (k, alpha) = self.coefficients();
        let (length, rate) = (self.length.get(), self.rain_rate_mm_h.get());
        let divisor = 0.477
            * length.powf(0.633)
            * rate.powf(0.073 * alpha)
            * self.frequency_ghz.get().powf(0.123)
            - 10.579 * (1.0 - (-0.024 * length).exp());
        k * rate.powf(alpha) * length / divisor.max(0.4)
    }

    /// Whether it is unusually long or high in frequency.
    pub fn is_extrapolated(&self) -> bool {
        self.frequency_ghz.get() > USUAL_GHZ || self.length.get() > USUAL_KM
    }

    /// Roughly the share of a year that multipath fading takes it down, by the Vigants-Barnett rule
    /// for average terrain and climate. It only serves to warn, and enters no result.
    pub fn rough_multipath_outage(&self) -> f64 {
        const WORST_MONTHS_A_YEAR: f64 = 3.0;
        let in_worst_month = 6e-7
            * self.frequency_ghz.get()
            * self.length.get().powi(3)
            * 10f64.powf(-self.fade_margin_db.get() / 10.0);
        in_worst_month.min(1.0) * WORST_MONTHS_A_YEAR / 12.0
    }

    pub fn outage(&self) -> Result<RainOutage> {
        let frequency = self.frequency_ghz.get();
        if !FREQUENCIES_GHZ.contains(&frequency) {
            let cause = format!("{} GHz is outside the rain model's range", number(frequency));
            return Err(Error::input(cause, "give a `frequency_ghz` from 1 to 1000"));
        }
        if self.rain_rate_mm_h.get() == 0.0 || self.length.get() == 0.0 {
            return Ok(RainOutage { taken: Probability::ZERO, validity: RainValidity::Within });
        }
        let c0 = 0.12 + 0.4 * (frequency / 10.0).log10().max(0.0).powf(0.8);
        let c1 = 0.07f64.powf(c0) * 0.12f64.powf(1.0 - c0);
        let c2 = 0.855 * c0 + 0.546 * (1.0 - c0);
        let c3 = 0.139 * c0 + 0.043 * (1.0 - c0);
        // The margin is A c1 p^-(c2 + c3 log p): a quadratic in log p. No root, a NaN here, means
        // a margin that the curve never reaches.
        let excess = (self.fade_margin_db.get() / (self.attenuation_db() * c1)).log10();
        let root = ((c2 * c2 - 4.0 * c3 * excess).sqrt() - c2) / (2.0 * c3);
        let (taken, validity) = match 10f64.powf(root - 2.0) {
            outage if outage >= CEILING.get() => (CEILING, RainValidity::Above),
            outage if outage > FLOOR.get() => (Probability::of(outage), RainValidity::Within),
            _ => (FLOOR, RainValidity::Below),
        };
        Ok(RainOutage { taken, validity })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_itur_package() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/data/reference/rain.csv");
        let mut reader = csv::Reader::from_path(path).unwrap();
        type ReferenceHop = (Amount, Kilometres, Amount, Polarisation, Amount, [f64; 4]);
        let rows: Vec<ReferenceHop> = reader.deserialize().map(Result::unwrap).collect();
        assert_eq!(rows.len(), 10);
        for (frequency_ghz, length, rain_rate_mm_h, polarisation, fade_margin_db, expected) in rows
        {
            let hop = MicrowaveHop {
                frequency_ghz,
                length,
                polarisation,
                fade_margin_db,
                rain_rate_mm_h,
            };
            let ((k, alpha), RainOutage { taken: outage, validity }) =
                (hop.coefficients(), hop.outage().unwrap());
            assert_eq!(validity, RainValidity::Within);
            for (found, expected) in
                [k, alpha, hop.attenuation_db(), outage.get()].iter().zip(expected)
            {
                assert!(
                    (found / expected - 1.0).abs() < 1e-8,
                    "{found} is not {expected}: {hop:?}"
                );
            }
        }
    }
}
