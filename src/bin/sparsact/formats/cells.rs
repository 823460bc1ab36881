//! The rows and cells of delimited text. Cells are split when they are asked for, so a large table
//! takes little memory beyond its text.

use super::text;
use crate::limits;
use anyhow::Result;
use std::borrow::Cow;

/// The separator is chosen from so many of the last lines, where no heading is.
const SAMPLED_LINES: usize = 20;
/// A quote that has not closed within so many lines was no quoted cell.
const MOST_LINES_IN_A_ROW: usize = 10_000;

pub type Cells<'t> = Vec<Cow<'t, str>>;

#[derive(Clone, Copy)]
pub struct Row<'t> {
    pub line: usize,
    pub text: &'t str,
}

pub struct Grid<'t> {
    pub rows: Vec<Row<'t>>,
    /// `None` means spaces.
    pub separator: Option<u8>,
    /// The columns that are empty all the way down, left of the table.
    pub margin: usize,
}

impl<'t> Grid<'t> {
    pub fn new(text: &'t str) -> Result<Self> {
        let longest = text.lines().map(str::len).max().unwrap_or(0);
        let lines = text.lines().count();
        limits::require_room(2 * lines * size_of::<Row>() + longest * size_of::<Cow<str>>())?;
        let rows = rows_of(text);
        let separator = separator(rows.iter().rev().map(|row| row.text).take(SAMPLED_LINES));
        let mut grid = Self { rows, separator, margin: 0 };
        grid.rows.retain(|row| {
            row.text.contains(char::is_alphanumeric) || !split(row.text, separator).is_empty()
        });
        let mut margin = if grid.rows.is_empty() { 0 } else { usize::MAX };
        for row in &grid.rows {
            if margin > 0 {
                margin =
                    margin.min(grid.cells(row).iter().take_while(|cell| cell.is_empty()).count());
            }
        }
        Ok(Self { margin, ..grid })
    }

    /// Without the empty ones at the end.
    pub fn cells(&self, row: &Row<'t>) -> Cells<'t> {
        let mut cells = split(row.text, self.separator);
        cells.drain(..self.margin.min(cells.len()));
        cells
    }
}

/// The lines that hold anything but a comment. A quoted cell may run over several.
fn rows_of(text: &str) -> Vec<Row<'_>> {
    let (mut rows, mut rest, mut line) = (Vec::new(), text, 1);
    while !rest.is_empty() {
        let first = rest.split('\n').next().unwrap_or(rest);
        let whole =
            if content(first).is_empty() { first } else { quoted_row(rest).unwrap_or(first) };
        if !content(whole).trim().is_empty() {
            rows.push(Row { line, text: content(whole) });
        }
        line += whole.lines().count().max(1);
        rest = rest.get(whole.len() + 1..).unwrap_or_default();
    }
    rows
}

/// The start of `text`, up to the first line end outside quotes.
fn quoted_row(text: &str) -> Option<&str> {
    let (mut is_quoted, mut before, mut lines) = (false, b',', 0);
    for (place, byte) in text.bytes().enumerate() {
        match byte {
            b'"' if is_quoted || b",;\t| \"".contains(&before) => is_quoted = !is_quoted,
            b'\n' if !is_quoted => return Some(&text[..place]),
            b'\n' if lines == MOST_LINES_IN_A_ROW => return None,
            b'\n' => lines += 1,
            _ => {}
        }
        before = byte;
    }
    (!is_quoted).then_some(text)
}

/// A line without its comment.
fn content(line: &str) -> &str {
    let start = line.trim_start().trim_start_matches('"');
    let begins =
        |word: &str| start.get(..word.len()).is_some_and(|own| own.eq_ignore_ascii_case(word));
    // `#N/A` and its kin are cells that a spreadsheet failed to compute.
    let is_failed_cell = |rest: &str| {
        ["#N/A", "#DIV", "#VALUE", "#REF", "#NUM", "#NAME"]
            .iter()
            .any(|mark| rest.starts_with(mark))
    };
    if ["#", "%", "!", "//", "sep="].into_iter().any(begins) && !is_failed_cell(start) {
        return "";
    } else if line.contains('"') || begins("step,") {
        return line;
    }
    let is_in_label = |at: usize| {
        let before = line[..at].rsplit([',', ';', '\t', '|', ' ']).next().unwrap_or_default();
        let is_numbering = line[at + 1..].starts_with('#') && !line[at + 2..].starts_with(' ');
        is_numbering && !before.is_empty() && number(before).is_none()
    };
    let marks = [" #", "\t#", " % ", " //"].into_iter().flat_map(|mark| line.match_indices(mark));
    let remark = marks.map(|(at, _)| at).filter(|&at| !is_in_label(at)).min();
    remark.filter(|&at| !is_failed_cell(&line[at + 1..])).map_or(line, |at| &line[..at])
}

fn split(line: &str, separator: Option<u8>) -> Cells<'_> {
    let mut cells: Cells = match separator {
        _ if line.contains('"') => split_quoted(line, separator),
        None => {
            line.trim_end_matches([';', ',', ' ', '\t']).split_whitespace().map(Cow::from).collect()
        }
        Some(separator) => {
            let cells = line.trim_end().trim_end_matches(';').split(separator as char);
            cells.map(|cell| cell.trim().into()).collect()
        }
    };
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

fn split_quoted(line: &str, separator: Option<u8>) -> Cells<'static> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(separator.unwrap_or(b' '))
        .from_reader(line.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    let cells = record.iter().map(|cell| cell.trim().trim_matches('"').trim().replace('\n', " "));
    cells.filter(|cell| separator.is_some() || !cell.is_empty()).map(Cow::from).collect()
}

/// With either decimal mark; a spreadsheet's `TRUE` is 1.
pub fn number(cell: &str) -> Option<f64> {
    let truth = || ["false", "true"].iter().position(|word| word.eq_ignore_ascii_case(cell));
    text::number(cell)
        .or_else(|| text::number(&cell.replacen(',', ".", 1)))
        .or_else(|| truth().map(|truth| truth as f64))
}

/// The separator that leaves the fewest digits outside numbers.
fn separator<'t>(lines: impl Iterator<Item = &'t str> + Clone) -> Option<u8> {
    let misread = |&separator: &Option<u8>| {
        let is_absent = |separator: u8| {
            !lines.clone().any(|line| line.trim_end_matches([';', ' ']).contains(separator as char))
        };
        if separator.is_some_and(is_absent) {
            return usize::MAX;
        }
        let cells = lines.clone().flat_map(|line| split(line, separator));
        let words = cells.filter(|cell| number(cell).is_none());
        words.map(|cell| cell.bytes().filter(u8::is_ascii_digit).count()).sum()
    };
    [Some(b'\t'), Some(b';'), Some(b','), Some(b'|'), None]
        .into_iter()
        .min_by_key(misread)
        .flatten()
}
