//! Numbers in a binary file, whose counts are not trusted.

use fibercut_base::error::{Error, Result};

use crate::draft::MapPoint;

/// The bytes that are still to be read.
pub(super) struct ByteReader<'a> {
    pub rest: &'a [u8],
    pub is_big_endian: bool,
}

impl<'a> ByteReader<'a> {
    pub fn little_endian(rest: &'a [u8]) -> Self {
        Self { rest, is_big_endian: false }
    }

    /// The next `count` items of `size` bytes each.
    pub fn take(&mut self, count: usize, size: usize) -> Result<&'a [u8]> {
        let taken = count.checked_mul(size).and_then(|length| self.rest.split_off(..length));
        taken.ok_or_else(|| damaged("it ends before all that it announces"))
    }

    /// The bytes of a number, lowest first.
    fn number<const SIZE: usize>(&mut self) -> Result<[u8; SIZE]> {
        let mut bytes = [0; SIZE];
        bytes.copy_from_slice(self.take(1, SIZE)?);
        if self.is_big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub fn u8(&mut self) -> Result<u8> {
        self.number().map(u8::from_le_bytes)
    }

    pub fn u16(&mut self) -> Result<usize> {
        self.number().map(u16::from_le_bytes).map(usize::from)
    }

    pub fn u32(&mut self) -> Result<usize> {
        self.number().map(|bytes| u32::from_le_bytes(bytes) as usize)
    }

    /// Points of `dimensions` numbers each. One that is not a number is an empty point.
    pub fn points(&mut self, count: usize, dimensions: usize) -> Result<Vec<MapPoint>> {
        let all = self.take(count, 8 * dimensions)?;
        let mut points = Vec::with_capacity(count);
        for rest in all.chunks(8 * dimensions) {
            let mut one = Self { rest, ..*self };
            let point = [one.number()?, one.number()?].map(f64::from_le_bytes);
            if point.iter().all(|number| number.is_finite()) {
                points.push(point);
            } else if count > 1 {
                return Err(damaged("a coordinate is not a number"));
            }
        }
        Ok(points)
    }
}

/// The ASCII characters of a text in UTF-8, UTF-16 or a code page.
pub(super) fn ascii_of(bytes: &[u8]) -> String {
    bytes.iter().filter(|byte| (1..0x80).contains(*byte)).copied().map(char::from).collect()
}

pub(super) fn damaged(reason: impl std::fmt::Display) -> Error {
    Error::input(
        format!("the data is damaged: {reason}"),
        "check that the file is whole, or export it again",
    )
}
