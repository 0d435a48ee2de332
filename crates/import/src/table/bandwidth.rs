//! Units of bandwidth, however they are spelt.

use schemars::JsonSchema;
use serde::Deserialize;

/// A unit of bandwidth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum BandwidthUnit {
    Bps,
    Kbps,
    Mbps,
    Gbps,
    Tbps,
}

impl BandwidthUnit {
    /// `Gbps`, `Gbit/s`, `Gb/s`, `G`, `GbE`, `GBITPERSEC` and the like.
    pub fn named(text: &str) -> Option<Self> {
        let word: String =
            text.chars().filter(|letter| letter.is_alphanumeric()).take(20).collect();
        let word = word.to_lowercase();
        let (unit, rest) = match word.split_at_checked(1)? {
            ("k", rest) => (Self::Kbps, rest),
            ("m", rest) => (Self::Mbps, rest),
            ("g", rest) => (Self::Gbps, rest),
            ("t", rest) => (Self::Tbps, rest),
            _ => (Self::Bps, &*word),
        };
        let endings =
            ["", "b", "bs", "bps", "bit", "bits", "bitps", "bitpersec", "e", "be", "ig", "ige"];
        endings.contains(&rest).then_some(unit)
    }

    /// A header's letters, such as `capacityingbits`, as a name and the unit after it.
    pub fn split(header: &str) -> (&str, Option<Self>) {
        let starts = header
            .char_indices()
            .map(|(start, _)| start)
            .filter(|&at| at > 0 && at + 2 <= header.len());
        let with_unit = |at: usize| Some((&header[..at], Some(Self::named(&header[at..])?)));
        let is_rate = |&at: &usize| header[at..].contains('b') && header.ends_with(['s', 't', 'b']);
        let found = starts.filter(is_rate).find_map(with_unit);
        found.map_or((header, None), |(name, unit)| (name.strip_suffix("in").unwrap_or(name), unit))
    }

    pub fn in_gbps(self, value: f64) -> f64 {
        match self {
            Self::Bps => value / 1e9,
            Self::Kbps => value / 1e6,
            Self::Mbps => value / 1e3,
            Self::Gbps => value,
            Self::Tbps => value * 1e3,
        }
    }
}
