//! The one way to a value: solve it, else bound it, else sample it.
//!
//! Every study puts a [`Question`] to [`find`], with a [`Policy`] that says how hard to try. The
//! question holds the placement of demands and the limits of hazards, so no study can forget them.

mod bounding;
mod hazard_limits;
mod known;
mod placement;
mod policy;
mod question;

use fibercut_base::bounds::Bounds;
use fibercut_base::budget::Work;
use fibercut_base::control::StoppedBy;

use self::bounding::bound;
pub(crate) use self::bounding::{is_close, partitioned};
use self::hazard_limits::RangeFinder;
pub(crate) use self::hazard_limits::{HazardRange, warnings_of_limits};
pub(crate) use self::known::KnownMean;
pub(crate) use self::placement::add_excess;
pub(crate) use self::policy::{Policy, Sampling, Solving};
pub(crate) use self::question::{Question, ROWS};

pub(crate) struct Found {
    /// By output.
    pub means: Vec<KnownMean>,
    /// The counted work.
    pub work: Work,
    /// Why solving was cut short, if it was.
    pub halted: Option<StoppedBy>,
}

pub(crate) fn find(question: &Question, policy: Policy) -> Found {
    let control = policy.control;
    let sampling = policy.sampling.filter(|sampling| !sampling.is_only_for_hazard_limits);
    // A step leaves half of a time limit to the steps that follow it.
    let is_last_step = sampling.is_none() && question.hazards.is_none();
    let solving = &if is_last_step { control.clone() } else { control.with_half_the_time() };
    let solved = bound(question, Policy { control: solving, ..policy }, 1.0);
    let (mut work, halted) = (solved.work, solved.halted);
    let mut means = Vec::from_iter(solved.bounds.iter().copied().map(KnownMean::within));

    if let Some(sampling) = sampling {
        let is_open = |at: usize| !is_close(solved.bounds[at]);
        let has_limits = question.hazards.is_some();
        let control = &if has_limits { control.with_half_the_time() } else { control.clone() };
        let (estimates, spent) = sampling.estimate(question, is_open, control);
        work += spent;
        for (mean, sampled) in means.iter_mut().zip(estimates) {
            let Some(sampled) = sampled else { continue };
            mean.modelled.tighten(sampled.bounds.unwrap_or(Bounds::UNKNOWN));
            mean.modelled.take_sampled(sampled.interval(sampling.confidence));
            mean.approximate = sampled.approximate;
        }
    }
    if let Some(hazards) = &question.hazards {
        let mut finder = RangeFinder::new(hazards, policy);
        let bounds = Vec::from_iter(means.iter().map(|mean| mean.modelled.bounds()));
        let ranges = finder.ranges(&question.systems, bounds);
        means.iter_mut().zip(ranges).for_each(|(mean, range)| mean.hazard = range);
        work += finder.work;
    }
    Found { means, work, halted }
}
