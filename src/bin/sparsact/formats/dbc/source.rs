//! The bytes of a database in any encoding, and the plain text that the grammar reads in their place.

use crate::formats::text;
use anyhow::{Result, ensure};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use std::ops::Range;

/// Old Windows tools end a file with it.
const CTRL_Z: u16 = 0x1A;

pub struct Source {
    pub bytes: Vec<u8>,
    /// If it is UTF-16, which.
    wide: Option<&'static Encoding>,
    /// An ASCII character for each byte, or for each pair of UTF-16; and a last line end.
    pub shadow: String,
}

impl Source {
    pub fn new(bytes: Vec<u8>) -> Result<Self> {
        let wide =
            Some(text::encoding_of(&bytes)).filter(|&own| own == UTF_16LE || own == UTF_16BE);
        let mut source = Self { bytes, wide, shadow: String::new() };
        let mark =
            Encoding::for_bom(&source.bytes).map_or(0, |(_, length)| length / source.width());
        let stand_in = |(place, unit): (usize, u16)| match u8::try_from(unit) {
            _ if place < mark => b' ',
            _ if unit == CTRL_Z => b'\n',
            Ok(byte) if byte.is_ascii() => byte,
            _ => b'_',
        };
        let mut shadow: Vec<u8> = source.units(0..usize::MAX).enumerate().map(stand_in).collect();
        ensure!(!shadow.trim_ascii().is_empty(), "the file is empty");
        ensure!(!shadow.contains(&0), "this is not text, so it is no CAN database");
        join_continued_lines(&mut shadow);
        source.shadow = shadow.into_iter().map(char::from).chain(['\n']).collect();
        Ok(source)
    }

    /// The bytes of a character of the shadow.
    pub fn width(&self) -> usize {
        1 + usize::from(self.wide.is_some())
    }

    fn units(&self, places: Range<usize>) -> impl Iterator<Item = u16> {
        self.bytes.chunks_exact(self.width()).take(places.end).skip(places.start).map(|unit| {
            match *unit {
                [high, low] if self.wide == Some(UTF_16BE) => u16::from_be_bytes([high, low]),
                [low, high] => u16::from_le_bytes([low, high]),
                _ => unit[0].into(),
            }
        })
    }

    /// What the file itself has at these places of the shadow.
    pub fn text(&self, places: Range<usize>) -> String {
        let bytes = &self.bytes[places.start * self.width()..places.end * self.width()];
        self.wide
            .unwrap_or_else(|| text::encoding_of(bytes))
            .decode_without_bom_handling(bytes)
            .0
            .into()
    }

    /// The line end at this place, or else the file's first.
    pub fn line_end(&self, place: usize) -> &'static str {
        let at =
            |place: usize| match self.units(place..place + 2).map(u8::try_from).collect::<Vec<_>>()
                [..]
            {
                [Ok(b'\r'), Ok(b'\n')] => Some("\r\n"),
                [Ok(b'\r'), ..] => Some("\r"),
                [Ok(b'\n'), ..] => Some("\n"),
                _ => None,
            };
        at(place).or_else(|| at(self.shadow.find(['\r', '\n'])?)).unwrap_or("\n")
    }

    /// The number of the line at this place, from 1.
    pub fn line_number(&self, place: usize) -> usize {
        let count = |end: u8| self.units(0..place).filter(|&unit| unit == u16::from(end)).count();
        1 + count(b'\n').max(count(b'\r'))
    }

    /// ASCII `text` in the file's encoding.
    pub fn encoded(&self, text: &str) -> Vec<u8> {
        let pair = |byte| if self.wide == Some(UTF_16BE) { [0, byte] } else { [byte, 0] };
        if self.wide.is_some() { text.bytes().flat_map(pair).collect() } else { text.into() }
    }
}

/// The grammar takes a statement on one line, and some tools break theirs. None begins with these characters.
fn join_continued_lines(shadow: &mut [u8]) {
    let mut is_continued = false;
    for byte in shadow.iter_mut().rev() {
        match *byte {
            b'\r' | b'\n' if is_continued => *byte = b' ',
            b'\r' | b'\n' | b' ' | b'\t' => {}
            other => is_continued = other.is_ascii_digit() || b"\";,-".contains(&other),
        }
    }
}
