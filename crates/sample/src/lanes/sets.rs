//! Finds the lanes that contain a set of events. The Karp-Luby estimator also needs the lanes that
//! contain no set earlier than the set that was picked for them.

use fibercut_model::EventId;

use super::Word;

/// The lanes in which every event of the set has occurred.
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

/// Returns the lanes that contain no set earlier than their own, and the number of sets checked.
/// `picks` has the index of each lane's set, in rising order.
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
