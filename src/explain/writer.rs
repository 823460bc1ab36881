//! Words and numbers, a byte at a time.

use crate::linalg::divide;

/// Whose names and numbering the words use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// The fields of the C and Rust problem. Steps and channels count from 0.
    #[default]
    Library,
    /// The toolbox's options, in whole sentences. Steps and channels count from 1.
    Matlab,
    /// The command's flags and keys. Steps and channels count from 0.
    Command,
    /// The keywords of the Python package. Steps and channels count from 0.
    Python,
}

/// Writes words and numbers in one dialect.
pub(super) struct Writer<'s> {
    sink: &'s mut dyn FnMut(u8),
    dialect: Dialect,
    has_begun: bool,
}

impl<'s> Writer<'s> {
    pub fn new(sink: &'s mut dyn FnMut(u8), dialect: Dialect) -> Self {
        Self { sink, dialect, has_begun: false }
    }

    fn byte(&mut self, byte: u8) {
        let begins_sentence = !self.has_begun && self.dialect == Dialect::Matlab;
        self.has_begun = true;
        (self.sink)(if begins_sentence { byte.to_ascii_uppercase() } else { byte });
    }

    pub fn end(&mut self) {
        if self.has_begun && self.dialect == Dialect::Matlab {
            self.byte(b'.');
        }
    }

    pub fn text(&mut self, text: &str) {
        text.bytes().for_each(|byte| self.byte(byte));
    }

    pub fn all(&mut self, texts: &[&str]) {
        texts.iter().for_each(|text| self.text(text));
    }

    /// `text`, after a semicolon if anything stands before it.
    pub fn clause(&mut self, text: &str) {
        self.all(&[if self.has_begun { "; " } else { "" }, text]);
    }

    /// `template` with each `#` replaced by the next of `numbers`.
    pub fn fill(&mut self, template: &str, numbers: &[usize]) {
        let mut numbers = numbers.iter();
        for byte in template.bytes() {
            match if byte == b'#' { numbers.next() } else { None } {
                Some(&number) => self.number(number),
                None => self.byte(byte),
            }
        }
    }

    pub fn number(&mut self, number: usize) {
        let mut place = 1;
        while place <= number / 10 {
            place *= 10;
        }
        while place > 0 {
            self.byte(b'0' + (divide(number, place).0 % 10) as u8);
            place /= 10;
        }
    }

    /// A step, a channel or a state, as this dialect counts them.
    pub fn index(&mut self, index: usize) {
        self.number(index + usize::from(self.dialect == Dialect::Matlab));
    }

    /// Up to six digits, with an exponent if the number is far from 1.
    pub fn real(&mut self, value: f32) {
        if value < 0.0 {
            self.byte(b'-');
        }
        let (mut scaled, mut exponent) = (value.abs(), 0i32);
        if !scaled.is_normal() {
            return self.text(if scaled < 1.0 { "0" } else { "infinity" });
        }
        while scaled >= 9.999_995 {
            scaled /= 10.0;
            exponent += 1;
        }
        while scaled < 0.999_999_5 {
            scaled *= 10.0;
            exponent -= 1;
        }
        let is_plain = (-3..6).contains(&exponent);
        self.digits((scaled * 1e5 + 0.5) as usize, if is_plain { exponent } else { 0 });
        if !is_plain {
            self.fill(if exponent < 0 { "e-#" } else { "e#" }, &[exponent.unsigned_abs() as usize]);
        }
    }

    /// Six digits, the first of which stands for `10^exponent`, without zeros after the point.
    fn digits(&mut self, mut rest: usize, exponent: i32) {
        let (mut power, mut place) = (exponent.max(0), 100_000);
        while power >= 0 || rest > 0 {
            if power == -1 {
                self.byte(b'.');
            }
            let mut digit = 0;
            if power <= exponent {
                (digit, rest) = divide(rest, place);
                place /= 10;
            }
            self.byte(b'0' + digit as u8);
            power -= 1;
        }
    }

    /// Whichever of these texts this dialect has.
    pub fn choose(&mut self, [library, matlab, command, python]: [&str; 4]) {
        self.text(match self.dialect {
            Dialect::Library => library,
            Dialect::Matlab => matlab,
            Dialect::Command => command,
            Dialect::Python => python,
        });
    }

    /// The name of one of the problem's keys.
    pub fn key(&mut self, key: &str, option: &str) {
        match self.dialect {
            Dialect::Matlab => self.text(option),
            _ => self.all(&["\"", key, "\""]),
        }
    }

    /// If any flag is set: `lead`, then their places, such as `0-3, 7`.
    pub fn list(&mut self, mut lead: &str, flags: &[u8]) {
        let is_set = |place: usize| flags.get(place).is_some_and(|&flag| flag != 0);
        for place in (0..flags.len()).filter(|&place| is_set(place)) {
            let continues_run = place > 0 && is_set(place - 1);
            if !continues_run {
                self.text(lead);
                self.index(place);
                lead = ", ";
            } else if !is_set(place + 1) {
                self.text("-");
                self.index(place);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_real_reads_back_to_six_digits() {
        for value in [0.0, 1.0, -1.5, 0.001_25, 120.0, 999_999.9, 1.000_01, 3e-12, -2.5e27f32] {
            let mut text = std::string::String::new();
            Writer::new(&mut |byte| text.push(byte.into()), Dialect::Library).real(value);
            assert!((text.parse::<f32>().unwrap() - value).abs() <= 1e-6 * value.abs(), "{text}");
            assert!(text.len() < 9, "{text}");
        }
    }
}
