//! Text as editors and spreadsheets save it, and numbers as programs print them.

use anyhow::{Context, Result, ensure};
use encoding_rs::{BIG5, Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

/// Legacy code pages differ only in labels, never in numbers, so all are read as Windows-1252.
pub fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    let zeros_from = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    match Encoding::for_bom(bytes) {
        Some((marked, _)) => marked,
        None if zeros_from(1) * 4 > bytes.len() => UTF_16LE,
        None if zeros_from(0) * 4 > bytes.len() => UTF_16BE,
        None if std::str::from_utf8(bytes).is_ok() => UTF_8,
        None => WINDOWS_1252,
    }
}

/// Decodes `bytes`, with `\n` for every line end.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let encoding = encoding_of(bytes);
    let text = encoding.decode(bytes).0.replace("\r\n", "\n").replace(['\r', '\u{2028}'], "\n");
    // Old Windows tools end a file with Ctrl-Z.
    let text = text.trim_end_matches(['\u{1A}', '\0']).replace(['\u{FEFF}', '\u{200B}'], "");
    ensure!(
        !text.contains('\0'),
        "this is not text, a MAT-file or a NumPy file; {}",
        super::variables::SAVE_READABLY
    );
    ensure!(!text.trim().is_empty(), "the file is empty");
    Ok(text)
}

/// Other readings of text that is not UTF-8. In these code pages the second byte of a character
/// can look like a backslash, which matters to JSON.
pub fn double_byte_readings(bytes: &[u8]) -> impl Iterator<Item = Cow<'_, str>> {
    let candidates =
        [SHIFT_JIS, GBK, BIG5].into_iter().filter(|_| std::str::from_utf8(bytes).is_err());
    candidates
        .filter_map(|encoding| encoding.decode_without_bom_handling_and_without_replacement(bytes))
}

/// A number with a decimal point, also with Fortran's `1.5D+03` and `1.5-103`, or a true minus sign.
pub fn number(cell: &str) -> Option<f64> {
    let cell = cell.trim();
    cell.parse().ok().or_else(|| {
        let mut cell = cell.replace(['d', 'D'], "e").replace('\u{2212}', "-");
        // Fortran drops the letter from an exponent of three digits.
        if let Some(sign) = cell.rfind(['+', '-'])
            && cell.len() - sign == 4
            && cell[..sign].contains('.')
            && !cell.contains(['e', 'E'])
        {
            cell.insert(sign, 'e');
        }
        cell.parse().ok()
    })
}

/// The lines that are not blank, with their numbers from 1.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty())
}

/// The numbers on a line, between spaces.
pub fn numbers(line_number: usize, line: &str) -> Result<Vec<f64>> {
    let parse = |cell| {
        number(cell)
            .with_context(|| format!("line {line_number}: \"{}\" is not a number", excerpt(cell)))
    };
    line.split_whitespace().map(parse).collect()
}

/// A count or an index.
pub fn whole(value: f64) -> Result<usize> {
    ensure!(value >= 0.0 && value.fract() == 0.0, "{value} is not a count or an index");
    Ok(value as usize)
}

/// Enough of a cell to find it by.
pub fn excerpt(cell: &str) -> String {
    cell.chars().take(40).collect()
}

/// Whether the items are 0, 1, 2 and so on, or 1, 2, 3. `is` says whether one is a given count.
pub fn counts<T>(items: impl Iterator<Item = T> + Clone, is: impl Fn(T, u32) -> bool) -> bool {
    let from = |first: u32| items.clone().zip(first..).all(|(item, count)| is(item, count));
    from(0) || from(1)
}
