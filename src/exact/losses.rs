//! The moments and the distribution of a loss.

use super::bracket::{AIM, Bracket, Knowledge};
use super::budget::{Attempt, LOOK_UP, Meter, OutOfReach};
use super::eliminate::{Elimination, Outcome};
use super::formulate::{Weighted, Workbench};
use super::tally::Tally;
use crate::graph::{Direction, VertexId};
use crate::model::{Gate, GateId, Origin, OriginId, Scale};

/// Past this, E[L²] is not worked out pair by pair.
const MOST_PAIRED_TERMS: usize = 1000;
/// Up to this, it is quick to.
const FEW_TERMS: usize = 4;

impl Workbench<'_> {
    /// Narrows the mean of the sum of the terms, and with `Tally::Squares` its mean square.
    pub fn moments(
        &mut self,
        terms: &[Weighted],
        tally: Tally,
        known: &mut Knowledge,
        meter: &mut Meter,
    ) {
        let squares = tally == Tally::Squares;
        let done =
            |known: &Knowledge| known.mean.is_exact() && (!squares || known.square.is_exact());
        // Whatever comes of it, the terms can still be taken one by one.
        let _ = meter.within(meter.left() / 4 * 3, |meter| {
            self.moments_together(terms, tally, known, meter)
        });
        if done(known) {
            return;
        }
        let gates: Vec<_> = terms.iter().map(|term| term.0).collect();
        let steps = meter.left() / if squares { 2 } else { 1 };
        let chances = meter.within(steps, |meter| self.chances(&gates, meter));
        known.mean.narrow(
            chances.iter().zip(terms).map(|(chance, term)| chance.times(term.1 as f64)).sum(),
        );
        if !done(known) && squares && terms.len() <= MOST_PAIRED_TERMS {
            known.square.narrow(self.square_by_pairs(terms, &chances, meter));
        }
    }

    fn moments_together(
        &mut self,
        terms: &[Weighted],
        tally: Tally,
        known: &mut Knowledge,
        meter: &mut Meter,
    ) -> Attempt<()> {
        let squares = tally == Tally::Squares;
        let elimination = self.formulate(terms, tally, meter);
        if let Ok(diagram) = self.diagram_instead(&elimination, terms, meter) {
            let weights: Vec<_> = terms.iter().map(|term| term.1).collect();
            let mean =
                diagram.chances().zip(&weights).map(|(chance, &weight)| chance * weight as f64);
            known.mean = Bracket::exactly(mean.sum());
            if squares {
                known.square = Bracket::exactly(diagram.mean_square(&weights, meter)?);
            }
            return Ok(());
        }
        let worth_a_try = |sum: &Elimination| sum.suits_many_terms() || terms.len() > FEW_TERMS;
        let elimination = elimination.ok().filter(worth_a_try).ok_or(OutOfReach)?;
        let ceiling = known.ceiling as f64;
        let negligible = |outcome: &Outcome| match squares {
            true => AIM * outcome.mean_square() / ceiling / ceiling,
            false => AIM * outcome.mean() / ceiling,
        };
        let steps = meter.left() / if elimination.suits_many_terms() { 1 } else { 8 };
        let outcome =
            meter.within(steps, |meter| elimination.run(tally, false, negligible, meter))?;
        known.mean.narrow(Bracket::with_slack(outcome.mean(), outcome.dropped * ceiling));
        if squares {
            known.square.narrow(Bracket::with_slack(
                outcome.mean_square(),
                outcome.dropped * ceiling * ceiling,
            ));
        }
        Ok(())
    }

    fn square_by_pairs(
        &mut self,
        terms: &[Weighted],
        chances: &[Bracket],
        meter: &mut Meter,
    ) -> Bracket {
        let weight = |at: usize| terms[at].1 as f64;
        let own: Bracket =
            (0..terms.len()).map(|at| chances[at].times(weight(at) * weight(at))).sum();
        let beside = own.lower / (0..terms.len()).map(weight).sum::<f64>().powi(2);
        let pairs = (0..terms.len()).flat_map(|high| (0..high).map(move |low| [low, high]));
        // Two monotone gates are at least as likely to be down together as if they were
        // independent (Harris's inequality).
        let unexamined = |pair: [usize; 2]| {
            let [first, second] = pair.map(|at| chances[at]);
            (
                pair,
                Bracket { lower: first.lower * second.lower, upper: first.upper.min(second.upper) },
            )
        };
        let mut pairs: Vec<_> = pairs.map(unexamined).collect();
        let share = |(pair, both): &([usize; 2], Bracket)| {
            both.times(2.0 * weight(pair[0]) * weight(pair[1]))
        };
        pairs.sort_by(|a, b| share(b).upper.total_cmp(&share(a).upper));
        meter.share_out(pairs.len(), |job, meter| {
            let (pair, both) = &mut pairs[job];
            let gates = pair.map(|at| terms[at].0);
            let found = match self.implying(gates, meter) {
                Some(smaller) => chances[pair[smaller]],
                None => {
                    let gate = self.circuit.all(gates.into());
                    self.chance(gate, beside, meter)
                }
            };
            both.narrow(found);
            both.is_exact() || both.upper - both.lower <= AIM * beside
        });
        pairs.iter().map(share).chain([own]).sum()
    }

    /// Which of two gates, if either, is only ever down together with the other.
    fn implying(&self, gates: [GateId; 2], meter: &mut Meter) -> Option<usize> {
        let demands = [self.demand(gates[0], meter).ok()?, self.demand(gates[1], meter).ok()?];

        (0..2).find(|&smaller| self.covers(&demands[1 - smaller], &demands[smaller]))
    }

    /// Finds the distribution of the sum of the terms, closely enough for each of the scales.
    pub fn distribution(
        &mut self,
        terms: &[Weighted],
        scales: &[Scale],
        known: &mut Knowledge,
        meter: &mut Meter,
    ) -> Attempt<()> {
        let unit = terms.iter().fold(0, |unit, term| greatest_common_divisor(unit, term.1));
        let terms: Vec<_> = terms.iter().map(|&(gate, weight)| (gate, weight / unit)).collect();
        let tally = Tally::Distribution { cap: known.ceiling / unit };
        let ceiling = known.ceiling;
        let negligible = |outcome: &Outcome| {
            let mean = |scale: Scale| {
                outcome.distribution().map(|(loss, p)| scale.apply(loss * unit) * p).sum::<f64>()
            };
            scales.iter().map(|&scale| AIM * mean(scale) / scale.apply(ceiling)).fold(1.0, f64::min)
        };
        let outcome = self.formulate(&terms, tally, meter)?.run(tally, false, negligible, meter)?;
        let distribution = outcome.distribution().map(|(loss, chance)| (loss * unit, chance));
        known.distribution = Some((distribution.collect(), outcome.dropped));
        Ok(())
    }

    pub fn mean_split_pairs(
        &mut self,
        among: &[VertexId],
        via: Option<OriginId>,
        ceiling: f64,
        meter: &mut Meter,
    ) -> Attempt<Bracket> {
        let negligible = |outcome: &Outcome| AIM * outcome.mean() / ceiling;
        let outcome =
            self.split_pairs(among, via, meter)?.run(Tally::Pairs, false, negligible, meter)?;
        Ok(Bracket::with_slack(outcome.mean(), outcome.dropped * ceiling))
    }

    /// Adds up, for each vertex, the others that it does not reach.
    pub fn mean_unreached_pairs(&mut self, among: &[VertexId], meter: &mut Meter) -> Bracket {
        let mut known = vec![Knowledge::none(1, among.len() as u64 - 1); among.len()];
        meter.share_out(among.len(), |job, meter| {
            if meter.spend(LOOK_UP * among.len()).is_err() {
                return false;
            }
            self.briefly(|this| {
                let origin = OriginId::new(this.circuit.origins.len());
                this.circuit
                    .origins
                    .push(Origin { sources: vec![among[job]], direction: Direction::Forward });
                let others = among.iter().filter(|&&other| other != among[job]);
                let terms: Vec<_> = others
                    .map(|&other| (this.circuit.push(Gate::Unreached(origin, other)), 1))
                    .collect();
                this.moments(&terms, Tally::Mean, &mut known[job], meter);
            });
            known[job].mean.is_exact()
        });
        known.iter().map(|known| known.mean).sum()
    }
}

fn greatest_common_divisor(mut first: u64, mut second: u64) -> u64 {
    while second != 0 {
        (first, second) = (second, first % second);
    }
    first
}
