//! CSV, TSV and space-separated text, with whatever a spreadsheet puts around the numbers.

use super::array::Array;
use super::text;
use anyhow::{Context, Result, bail, ensure};

pub struct Table {
    pub array: Array,
    pub column_names: Vec<String>,
    pub row_names: Vec<String>,
}

struct Row {
    line: usize,
    cells: Vec<String>,
}

/// A line without its comment.
fn content(line: &str) -> &str {
    let start = line.trim_start().trim_start_matches('"');
    let is_comment = start.starts_with(['#', '%', '!'])
        || start.starts_with("//")
        || start.to_lowercase().starts_with("sep=");
    // `#N/A` and its kin are cells that a spreadsheet failed to compute.
    let is_failed_cell = |rest: &str| {
        ["#N/A", "#DIV", "#VALUE", "#REF", "#NUM", "#NAME"]
            .iter()
            .any(|mark| rest.starts_with(mark))
    };
    if is_comment && !is_failed_cell(start) {
        return "";
    }
    let remark = [" #", "\t#", " % ", " //"].into_iter().filter_map(|mark| line.find(mark)).min();
    remark
        .filter(|&at| !line.contains('"') && !is_failed_cell(&line[at + 1..]))
        .map_or(line, |at| &line[..at])
}

/// The cells of a line, without empty ones at its end. No separator means spaces.
fn split(line: &str, separator: Option<u8>) -> Vec<String> {
    let mut cells: Vec<String> = match separator {
        None => line
            .trim_end_matches([';', ',', ' ', '\t'])
            .split_whitespace()
            .map(str::to_owned)
            .collect(),
        Some(separator) if line.contains('"') => {
            let mut reader = csv::ReaderBuilder::new()
                .has_headers(false)
                .delimiter(separator)
                .from_reader(line.as_bytes());
            let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
            record.iter().map(str::to_owned).collect()
        }
        Some(separator) => line
            .trim_end()
            .trim_end_matches(';')
            .split(separator as char)
            .map(str::to_owned)
            .collect(),
    };
    cells.iter_mut().for_each(|cell| *cell = cell.trim().trim_matches('"').trim().to_owned());
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

fn number(cell: &str) -> Option<f64> {
    text::number(cell).or_else(|| text::number(&cell.replacen(',', ".", 1)))
}

/// The separator that leaves the fewest digits outside numbers.
fn separator<'t>(lines: impl Iterator<Item = &'t str> + Clone) -> Option<u8> {
    let misread = |&separator: &Option<u8>| {
        let is_absent = |separator: u8| {
            !lines.clone().any(|line| line.trim_end_matches([';', ' ']).contains(separator as char))
        };
        let cells = lines
            .clone()
            .flat_map(|line| split(line, separator))
            .filter(|cell| number(cell).is_none());
        let digits = cells.map(|cell| cell.bytes().filter(u8::is_ascii_digit).count());
        if separator.is_some_and(is_absent) { usize::MAX } else { digits.sum() }
    };
    [Some(b'\t'), Some(b';'), Some(b','), Some(b'|'), None]
        .into_iter()
        .min_by_key(misread)
        .flatten()
}

/// Whether comma-separated rows are really one column with decimal commas, such as `0,005`.
fn has_split_decimals(rows: &[Row]) -> bool {
    let is_digits =
        |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit()) && !cell.contains('.');
    let could_be = rows.iter().all(|row| match &row.cells[..] {
        [whole] => !whole.contains('.'),
        [whole, fraction] => !whole.contains('.') && is_digits(fraction),
        _ => false,
    });
    let must_be = |row: &Row| matches!(&row.cells[..], [whole, fraction] if whole == "-0" || (fraction.len() > 1 && fraction.starts_with('0')));
    could_be && rows.iter().any(must_be)
}

pub fn parse(text: &str) -> Result<Table> {
    let lines: Vec<_> = text::lines(text).map(|(number, line)| (number, content(line))).collect();
    let mut separator = separator(
        lines.iter().rev().map(|(_, line)| *line).filter(|line| !line.is_empty()).take(20),
    );
    let rows_by = |separator| -> Vec<Row> {
        let rows = lines.iter().map(|&(line, text)| Row { line, cells: split(text, separator) });
        rows.filter(|row| !row.cells.is_empty()).collect()
    };
    let mut rows = rows_by(separator);
    if separator == Some(b',') && has_split_decimals(&rows) {
        separator = Some(b';');
        rows = rows_by(separator);
    }
    // Columns that are empty all the way down, left of the table.
    let margin =
        rows.iter().map(|row| row.cells.iter().take_while(|cell| cell.is_empty()).count()).min();
    rows.iter_mut().for_each(|row| drop(row.cells.drain(..margin.unwrap_or(0))));

    let (header, mut rows) = split_off_heading(rows)?;
    let is_word = |cell: &String| !cell.is_empty() && number(cell).is_none();
    let has_index = header.first().is_some_and(|corner| {
        ["", "step", "index", "row"].contains(&corner.to_lowercase().as_str())
    });
    let has_labels = rows[0].cells.len() > 1
        && (rows.iter().all(|row| is_word(&row.cells[0]))
            || (has_index && header.len() == rows[0].cells.len()));
    let row_names = rows.iter_mut().filter(|_| has_labels).map(|row| row.cells.remove(0)).collect();
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    check_decimal_marks(&rows, separator)?;
    let mut values = Vec::new();
    for row in &rows {
        for column in 0..width {
            let place = || {
                format!(
                    "line {}, column {}",
                    row.line,
                    column + 1 + usize::from(has_labels) + margin.unwrap_or(0)
                )
            };
            let Some(cell) = row.cells.get(column).filter(|cell| !cell.is_empty()) else {
                bail!(
                    "{}: the cell is empty or missing; the longest row has {width} numbers",
                    place()
                );
            };
            let value = number(cell).filter(|value| value.is_finite());
            values.push(value.with_context(|| {
                format!("{}: \"{}\" is not a finite number", place(), text::excerpt(cell))
            })?);
        }
    }
    let column_names = header[header.len().saturating_sub(width)..].to_vec();
    Ok(Table { array: Array::new(vec![rows.len(), width], values)?, column_names, row_names })
}

/// Separates titles and the header row from the rows of numbers. Returns the header's cells.
fn split_off_heading(mut rows: Vec<Row>) -> Result<(Vec<String>, Vec<Row>)> {
    let width = rows.last().map_or(0, |row| row.cells.len());
    let is_heading = |&(index, row): &(usize, &Row)| {
        let numbers = row.cells.iter().filter(|cell| number(cell).is_some()).count();
        let is_title =
            number(&row.cells[0]).is_none() && numbers < width && row.cells.len() != width;
        // pandas numbers the columns, after an empty corner.
        let counts = row.cells[0].is_empty()
            && (0..).zip(&row.cells[1..]).all(|(count, cell)| *cell == count.to_string());
        let is_next_labelled = rows
            .get(index + 1)
            .is_some_and(|next| number(&next.cells[0]).is_none() || next.cells[0] == "0");
        numbers == 0 || is_title || (counts && is_next_labelled)
    };
    let count = rows.iter().enumerate().take_while(is_heading).count();
    ensure!(count < rows.len(), "no row of numbers was found");
    let body = rows.split_off(count);
    // A row of units may follow the header.
    let header = rows.iter().find(|row| row.cells.len() == width).or(rows.last());
    Ok((header.map(|row| row.cells.clone()).unwrap_or_default(), body))
}

/// Refuses a table in which a comma or a point might group thousands.
fn check_decimal_marks(rows: &[Row], separator: Option<u8>) -> Result<()> {
    let with = |mark| {
        rows.iter()
            .flat_map(move |row| row.cells.iter().map(|cell| (row.line, cell)))
            .filter(move |(_, cell)| cell.contains(mark) && number(cell).is_some())
    };
    let Some((line, cell)) = with(',').next() else { return Ok(()) };
    if let Some((other_line, other)) = with('.').next() {
        bail!(
            "line {line} has \"{cell}\" and line {other_line} has \"{other}\": use one decimal mark, and no thousands separator"
        );
    }
    let could_group = |cell: &str| {
        let (whole, fraction) = cell.trim_start_matches('-').split_once(',').unwrap_or_default();
        (1..=3).contains(&whole.len()) && !whole.starts_with('0') && fraction.len() == 3
    };
    let is_ambiguous = separator != Some(b';') && with(',').all(|(_, cell)| could_group(cell));
    ensure!(
        !is_ambiguous,
        "line {line}: \"{cell}\" is ambiguous: write decimals with a point, and no thousands separator"
    );
    Ok(())
}

/// A CSV cell that a spreadsheet shows as text, and never takes for a formula or a number.
pub fn label(name: &str) -> String {
    let is_active = name.trim_start().starts_with(['=', '+', '-', '@', '.'])
        || name.trim_start().starts_with(|c: char| c.is_ascii_digit());
    if is_active { format!("'{name}") } else { name.to_owned() }
}

pub fn write(rows: &[Vec<String>]) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.iter().try_for_each(|row| writer.write_record(row))?;
    Ok(writer.into_inner()?)
}
