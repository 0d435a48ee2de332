//! A cell as a number or a boolean. An ambiguous decimal mark is settled by the other cells.

use std::sync::atomic::Ordering;

use fibercut_base::error::{Error, Result};

use super::bandwidth::{self, BandwidthUnit};
use super::header::{InputUnit, UnitDimension};
use super::names::without_fraction;
use super::number::{self, DecimalMark, ParsedNumber, ProvenMarks};
use super::rows::InputCell;
use super::{angle, duration};

impl InputCell<'_> {
    /// A number without a unit. A percentage, marked in the cell or its header, becomes a share.
    pub fn number(self) -> Result<f64> {
        let header = self.table().column(self.column()).header.unit;
        self.measure(
            Some(UnitDimension::Share),
            header.filter(|u| u.dimension == UnitDimension::Share),
        )
    }

    /// A number in the base unit of `dimension`, from the cell's own unit or else `unit`.
    pub fn measure(self, dimension: Option<UnitDimension>, unit: Option<InputUnit>) -> Result<f64> {
        let fits = |own: &Option<InputUnit>| own.is_none_or(|own| Some(own.dimension) == dimension);
        let Some((reading, own)) = self.reading(dimension).filter(|(_, own)| fits(own)) else {
            self.check()?;
            let time =
                duration::hours(self.text()).filter(|_| dimension == Some(UnitDimension::Time));
            if let Some(hours) = time {
                return self.check_clock(unit).map(|()| hours);
            }
            if let Some(angle) =
                angle::parse(self.text()).filter(|_| dimension == Some(UnitDimension::Angle))
            {
                return Ok(angle.degrees);
            }
            return Err(self.annotate(Error::input(
                format!("`{:.40}` is not a number that fits here", self.text()),
                "write a number such as 12.5 or 1e-4, or give no value",
            )));
        };
        // No angle or share runs into the thousands.
        let is_small = dimension == Some(UnitDimension::Angle)
            || own.or(unit).is_some_and(|unit| unit == InputUnit::PERCENT);
        let value = self.settled(reading, is_small)?;
        Ok(own.or(unit).map_or(value, |unit| unit.convert(value)))
    }

    fn settled(self, reading: ParsedNumber, is_small: bool) -> Result<f64> {
        match reading {
            ParsedNumber::Sure(value, _) => Ok(value),
            ParsedNumber::Either { mark, as_decimal, as_thousands } => {
                match if is_small { Some(mark) } else { self.decimal_mark(mark) } {
                    Some(decimal) if decimal == mark => Ok(as_decimal),
                    Some(_) => Ok(as_thousands),
                    None => Err(self.ambiguous(as_decimal, as_thousands)),
                }
            }
        }
    }

    /// In Gbit/s, from the cell's own unit or else `unit`.
    pub fn bandwidth(self, unit: BandwidthUnit) -> Result<f64> {
        if let Some(gbps) = bandwidth::of_signal(self.text()) {
            return Ok(gbps);
        }
        let digits = self.text().trim_end_matches(|c: char| c.is_alphabetic() || " /".contains(c));
        let unit = match &self.text()[digits.len()..] {
            "" => Some(unit),
            own => BandwidthUnit::named(own),
        };
        let reading = match self.is_typed() {
            true => digits.parse().ok().map(|value| ParsedNumber::Sure(value, None)),
            false => number::parse(digits.trim()).map(|(value, _)| value),
        };
        let Some((reading, unit)) = reading.zip(unit) else {
            return Err(self.annotate(Error::input(
                format!("`{:.40}` is not a bandwidth", self.text()),
                "write a number, perhaps with a unit, such as 100, 10G, 400 Mbit/s or STM-16",
            )));
        };
        Ok(unit.in_gbps(self.settled(reading, false)?))
    }

    /// A number that is known to be a percentage, as a share.
    pub fn percentage(self) -> Result<f64> {
        self.measure(Some(UnitDimension::Share), Some(InputUnit::PERCENT))
    }

    /// The number, and which of the `units`, in lower case, ends the cell or else its header.
    pub fn with_unit_among(self, units: &[&'static str]) -> Result<(f64, Option<&'static str>)> {
        let text = self.text().to_lowercase();
        let own = units.iter().find_map(|&unit| Some((text.strip_suffix(unit)?.trim(), unit)));
        match own.and_then(|(digits, unit)| Some((number::parse(digits)?, unit))) {
            Some(((reading, None), unit)) => Ok((self.settled(reading, false)?, Some(unit))),
            _ => {
                let unit = units.iter().copied().find(|unit| self.header().whole.ends_with(unit));
                Ok((self.measure(None, None)?, unit))
            }
        }
    }

    /// `4:30` is hours and minutes, unless the column's unit puts that in doubt.
    fn check_clock(self, unit: Option<InputUnit>) -> Result<()> {
        let header = &self.table().column(self.column()).header.whole;
        let is_other = unit.is_some_and(|unit| unit.convert(1.0) != 1.0)
            || header.ends_with("mmss") && !header.ends_with("hmmss");
        if is_other && self.text().matches(':').count() == 1 && !self.text().contains('h') {
            return Err(self.annotate(Error::input(
                format!("`{:.40}` may not be hours and minutes, given its unit", self.text()),
                "write it with seconds, as in 4:30:00, or as a plain number",
            )));
        }
        Ok(())
    }

    /// A number of things. Since it has no fraction, 1,234 is over a thousand.
    pub fn count(self) -> Result<f64> {
        match self.reading(None) {
            Some((ParsedNumber::Either { as_decimal, as_thousands, .. }, None))
                if as_decimal.fract() != 0.0 && self.table().decimal.is_none() =>
            {
                Ok(as_thousands)
            }
            // Nobody writes a count with three decimals, unless the other numbers have them too.
            Some((ParsedNumber::Either { mark, as_decimal, as_thousands }, None))
                if self.table().decimal.is_none() && self.proven_mark_in_column() != Some(mark) =>
            {
                match self.proven_mark_in_column() {
                    Some(_) => Ok(as_thousands),
                    None => Err(self.ambiguous(as_decimal, as_thousands)),
                }
            }
            _ => self.measure(None, None),
        }
    }

    /// Whether the cell gives a unit after its number, or is a time in several parts.
    pub fn has_unit(self) -> bool {
        let text = self.text();
        !text.ends_with(|c: char| c.is_ascii_digit() || c == '.')
            || text.contains([':', 'h'])
            || bandwidth::of_signal(text).is_some()
    }

    /// Whether it is `7,0` in a file with semicolons, in a column with no comma-separated list.
    pub fn is_whole_with_comma(self) -> bool {
        let (table, column) = (self.table(), self.column());
        let has_comma = |cell: &Self| cell.column() == column && cell.text().contains(',');
        let is_whole = |cell: Self| without_fraction(cell.text()) != cell.text();
        let are_all = || table.all_cells().filter(has_comma).all(is_whole);
        table.points_may_be_thousands
            && has_comma(&self)
            && *table.column(column).commas_are_decimal.get_or_init(are_all)
    }

    pub fn flag(self) -> Result<bool> {
        match self.text().to_lowercase().as_str() {
            "1" | "1.0" | "true" | "yes" | "y" | "t" | "x" | "wahr" | "vrai" | "ja" | "oui"
            | "si" | "sí" | "sim" => Ok(true),
            "0" | "0.0" | "false" | "no" | "n" | "f" | "falsch" | "faux" | "nein" | "non"
            | "não" => Ok(false),
            other => Err(self.annotate(Error::input(
                format!("`{other}` is not yes or no"),
                "write true or false",
            ))),
        }
    }

    fn reading(
        self,
        dimension: Option<UnitDimension>,
    ) -> Option<(ParsedNumber, Option<InputUnit>)> {
        let text = self.text();
        if !self.is_typed() {
            return number::parse(text);
        }
        let sure = |digits: &str| {
            let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
            value.map(|value| ParsedNumber::Sure(value, None))
        };
        if let Some(reading) = sure(text) {
            return Some((reading, None));
        }
        // What a number format adds to a count or a rate, as in `100 FIT`, only repeats the header.
        let (digits, suffix) = text.split_at(text.find(|c| !"0123456789.-".contains(c))?);
        let unit = InputUnit::in_brackets(suffix);
        let is_per_km = |text: &str| text.contains("km");
        let header = &self.table().column(self.column()).header.whole;
        let is_repeat = dimension.is_none() && (is_per_km(header) || !is_per_km(suffix));
        (unit.is_some() || is_repeat).then_some((sure(digits)?, unit))
    }

    /// The decimal mark that holds for a number such as 1,234, written with `written`.
    fn decimal_mark(self, written: DecimalMark) -> Option<DecimalMark> {
        let table = self.table();
        if table.decimal.is_some() {
            return table.decimal;
        }
        if let Some(mark) = self.proven_mark_in_column() {
            table.column(self.column()).read_thousands.fetch_or(mark != written, Ordering::Relaxed);
            return Some(mark);
        }
        // Other columns may confirm a decimal mark, but never a thousands separator.
        let marks = table.marks.get_or_init(|| proven_marks(table.all_cells()));
        let is_usual =
            written == DecimalMark::Point && !table.points_may_be_thousands && !marks.comma;
        (is_usual || marks.only() == Some(written)).then_some(written)
    }

    fn proven_mark_in_column(self) -> Option<DecimalMark> {
        let table = self.table();
        let in_column = || table.all_cells().filter(|cell| cell.column() == self.column());
        table.column(self.column()).marks.get_or_init(|| proven_marks(in_column())).only()
    }

    fn ambiguous(self, as_decimal: f64, as_thousands: f64) -> Error {
        self.annotate(Error::input(
            format!("`{}` is ambiguous: it could be {as_decimal} or {as_thousands}", self.text()),
            "write it without a thousands separator and with a fourth decimal, or for a network \
             set `network.decimal` to \"comma\" or \"point\"",
        ))
    }
}

fn proven_marks<'a>(cells: impl Iterator<Item = InputCell<'a>>) -> ProvenMarks {
    let mut marks = ProvenMarks::default();
    for cell in cells.filter(|cell| cell.text().contains(['.', ','])) {
        match cell.reading(None) {
            Some((ParsedNumber::Sure(_, Some(DecimalMark::Point)), _)) => marks.point = true,
            Some((ParsedNumber::Sure(_, Some(DecimalMark::Comma)), _)) => marks.comma = true,
            _ => {}
        }
    }
    marks
}
