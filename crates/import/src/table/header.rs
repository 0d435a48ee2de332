//! Column names and units, however they are spelt.

use fibercut_base::spelling::unaccented;
use fibercut_base::units::HOURS_PER_YEAR;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnitDimension {
    /// In kilometres.
    Length,
    /// In hours.
    Time,
    /// In parts of one.
    Share,
    /// In degrees.
    Angle,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InputUnit {
    pub dimension: UnitDimension,
    factor: f64,
    power_of_ten: i32,
}

impl InputUnit {
    pub const PERCENT: Self = Self::new(UnitDimension::Share, 1.0, -2);
    pub const KILOMETRE: Self = Self::new(UnitDimension::Length, 1.0, 0);
    pub const METRE: Self = Self::new(UnitDimension::Length, 1.0, -3);
    pub const MILE: Self = Self::new(UnitDimension::Length, 1.609_344, 0);
    pub const FOOT: Self = Self::new(UnitDimension::Length, 0.3048, -3);

    const fn new(dimension: UnitDimension, factor: f64, power_of_ten: i32) -> Self {
        Self { dimension, factor, power_of_ten }
    }

    pub fn named(word: &str) -> Option<Self> {
        let hours = |factor| Self::new(UnitDimension::Time, factor, 0);
        let word: String = unaccented(word).take(20).flat_map(char::to_lowercase).collect();
        Some(match word.as_str() {
            "km" | "kms" | "kilometres" | "kilometers" | "kilometre" | "kilometer"
            | "kilometros" | "км" => Self::KILOMETRE,
            "m" | "metres" | "meters" | "metre" | "meter" | "metros" | "metri" | "mtr" | "mts"
            | "м" => Self::METRE,
            "cm" | "centimetres" | "centimeters" => Self::new(UnitDimension::Length, 1.0, -5),
            "mi" | "mile" | "miles" => Self::MILE,
            "ft" | "feet" | "foot" => Self::FOOT,
            "kft" => Self::new(UnitDimension::Length, 0.3048, 0),
            "in" | "inch" | "inches" => Self::new(UnitDimension::Length, 0.0254, -3),
            "s" | "sec" | "secs" | "second" | "seconds" => hours(1.0 / 3600.0),
            "min" | "mins" | "minute" | "minutes" | "minuten" | "minutos" => hours(1.0 / 60.0),
            "h" | "hr" | "hrs" | "hour" | "hours" | "stunden" | "heures" | "horas" => hours(1.0),
            "d" | "day" | "days" | "tage" | "jours" | "dias" => hours(24.0),
            "wk" | "week" | "weeks" => hours(7.0 * 24.0),
            "month" | "months" => hours(HOURS_PER_YEAR / 12.0),
            "y" | "yr" | "yrs" | "year" | "years" | "jahre" | "ans" | "anos" => {
                hours(HOURS_PER_YEAR)
            }
            "%" | "pct" | "percent" => Self::PERCENT,
            "‰" => Self::new(UnitDimension::Share, 1.0, -3),
            "ppm" => Self::new(UnitDimension::Share, 1.0, -6),
            "°" | "deg" | "degrees" => Self::new(UnitDimension::Angle, 1.0, 0),
            _ => return None,
        })
    }

    /// A unit that stands by itself, in brackets or not: `km`, `[m]`, `(in hours)`, `min.`.
    pub fn in_brackets(text: &str) -> Option<Self> {
        let word = text.trim_matches(|c: char| c.is_whitespace() || "()[].".contains(c));
        Self::named(word.strip_prefix("in ").unwrap_or(word))
    }

    /// The value in the base unit of the dimension.
    pub fn convert(self, value: f64) -> f64 {
        if self.power_of_ten == 0 {
            return value * self.factor;
        }
        // Moving the decimal mark makes 99.9% the very number that 0.999 is; dividing does not.
        let shifted = format!("{value}e{}", self.power_of_ten).parse().unwrap_or(f64::NAN);
        shifted * self.factor
    }
}

/// A column's name without letter case, accents, spaces or punctuation.
#[derive(Clone, Debug, Default)]
pub struct ColumnHeader {
    /// All of it: "lengthkm" for "Length (km)".
    pub whole: String,
    /// Without a last word that is a unit, or a remark in brackets: "length".
    pub stem: String,
    pub unit: Option<InputUnit>,
    /// Whether it ends with something in brackets that is no known unit.
    pub has_remark: bool,
}

impl ColumnHeader {
    pub fn new(name: &str) -> Self {
        let mut words = words_of(name);
        let whole = words.concat();
        // At the end of a name, `in` is seldom inches.
        let unit =
            words.last().filter(|&word| word != "in").and_then(|word| InputUnit::named(word));
        let bracket = name.find(['(', '[']);
        if let Some(bracket) = bracket {
            let remark = words_of(&name[bracket..]);
            let is_unit = remark.iter().filter(|word| *word != "in").count() == 1;
            let unit = unit.filter(|_| is_unit);
            let has_remark = unit.is_none() && !remark.is_empty();
            return Self { whole, stem: words_of(&name[..bracket]).concat(), unit, has_remark };
        }
        if unit.is_some() {
            words.pop();
            words.pop_if(|word| word == "in");
        }
        Self { whole, stem: words.concat(), unit, has_remark: false }
    }

    /// Whether it is the given name, with or without a unit or a remark.
    pub fn is(&self, spelt: &str) -> bool {
        self.whole == spelt || self.stem == spelt
    }
}

/// The unit in a title such as "All lengths are in metres" or "Distances (miles)".
pub(super) fn length_unit_in(title: &str) -> Option<InputUnit> {
    let nouns = ["length", "distanc", "lange", "entfernung", "longueur", "longitud"];
    let fillers =
        ["are", "is", "given", "measured", "shown", "all", "matrix", "table", "unit", "in", "en"];
    let words = words_of(title);
    let noun = words.iter().position(|word| nouns.iter().any(|noun| word.starts_with(noun)))?;
    let next = words[noun + 1..].iter().find(|word| !fillers.contains(&word.as_str()))?;
    InputUnit::named(next).filter(|unit| unit.dimension == UnitDimension::Length)
}

/// Lower-case words, split at punctuation and at the capitals of camel case.
pub fn words_of(name: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut after_lower = false;
    for letter in unaccented(name) {
        let is_sign = matches!(letter, '%' | '‰' | '°');
        if !letter.is_alphanumeric() || after_lower && letter.is_uppercase() {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| letter.is_alphanumeric() || is_sign) {
            word.extend(letter.to_lowercase());
        }
        after_lower = letter.is_lowercase();
    }
    words.retain(|word| !word.is_empty());
    words
}
