//! Units of bandwidth, however they are spelt, and the rates of standard signals.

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

/// Signals with a fixed rate, in kbit/s. Those of OTN have the nominal rates of their payloads, so
/// that as many fit into each other as their tributary slots allow.
const SIGNALS: [(&str, u32); 15] = [
    ("ds0 e0", 64),
    ("t1 ds1 vc11", 1_544),
    ("e1 vc12", 2_048),
    ("e2", 8_448),
    ("e3", 34_368),
    ("t3 ds3", 44_736),
    ("stm0 vc3", 51_840),
    ("fe fastethernet", 100_000),
    ("e4", 139_264),
    ("ge gbe gige gigabitethernet", 1_000_000),
    ("odu0", 1_250_000),
    ("odu1 otu1", 2_500_000),
    ("odu2 otu2 odu2e otu2e", 10_000_000),
    ("odu3 otu3", 40_000_000),
    ("odu4 otu4", 100_000_000),
];
/// Families whose number multiplies a rate, as in `STM-16`, `VC-4-4c` and `OTUC2`.
const FAMILIES: [(&str, u32); 3] =
    [("stm vc4", 155_520), ("oc sts", 51_840), ("otuc oduc", 100_000_000)];

/// The Gbit/s of a signal of SDH, SONET, PDH, OTN or Ethernet, or of several, as in `4 x STM-1`.
pub(super) fn of_signal(text: &str) -> Option<f64> {
    if text.len() > 24 || !text.contains(|letter: char| letter.is_ascii_alphabetic()) {
        return None;
    }
    let word = text.to_lowercase().replace([' ', '-', '_'], "");
    let (times, name) = (word.split_once(['x', '×', '*']))
        .and_then(|(times, name)| Some((times.parse::<u16>().ok()?, name)))
        .unwrap_or((1, &word));
    // What follows the rate in `10GBASE-LR` and `10GE LAN` is the kind of port.
    let port = ["base", "lan", "wan"].iter().find_map(|kind| name.split_once(kind));
    let name = port.map_or(name, |(rate, _)| rate);
    let fixed = SIGNALS.iter().find(|(names, _)| names.split(' ').any(|known| known == name));
    let in_family = |&(names, kbps): &(&str, u32)| {
        let level = names.split(' ').find_map(|family| name.strip_prefix(family))?;
        let level =
            if name == "vc4" { 1 } else { level.trim_end_matches('c').parse::<u16>().ok()? };
        Some(f64::from(level) * f64::from(kbps))
    };
    let with_unit = || {
        let (number, unit) = name.split_at(name.find(char::is_alphabetic).unwrap_or(name.len()));
        let unit = BandwidthUnit::named(unit).or(port.map(|_| BandwidthUnit::Mbps));
        Some(unit.filter(|_| times > 1 || port.is_some())?.in_gbps(number.parse().ok()?) * 1e6)
    };
    let kbps = fixed.map(|&(_, kbps)| f64::from(kbps));
    Some(
        f64::from(times)
            * kbps.or_else(|| FAMILIES.iter().find_map(in_family)).or_else(with_unit)?
            / 1e6,
    )
}
