//! Which lanes contain a set of events, and which contain none before the one picked for them, as
//! the Karp-Luby estimator asks.

use fibercut_model::EventId;

use super::Word;

/// The lanes in which all of the set has occurred.
#[inline]
pub fn containing(set: &[EventId], events: &[Word]) -> Word {
    let mut lanes = Word::ALL;
    for event in set {
        lanes = lanes & events[event.index()];
        if !lanes.any() {
            break;
        }
    }
    lanes
}

/// `picks` has each lane's set, in rising order. Also returns how many sets it looked at.
#[inline]
pub fn with_no_earlier_set<'a>(
    picks: &[u32],
    set: impl Fn(usize) -> &'a [EventId],
    events: &[Word],
) -> (Word, usize) {
    let (mut checked, mut has_earlier, mut counting) = (0, Word::NONE, Word::NONE);
    for (lane, &pick) in picks.iter().enumerate() {
        for earlier in checked..pick as usize {
            has_earlier = has_earlier | containing(set(earlier), events);
        }
        checked = pick as usize;
        if !has_earlier.has(lane) {
            counting.insert(lane);
        }
    }
    (counting, checked)
}
