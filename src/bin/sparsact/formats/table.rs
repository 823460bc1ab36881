//! CSV, TSV and space-separated text, with whatever a spreadsheet puts around the numbers.

use super::array::{Array, FromFile};
use super::cells::{Cells, Grid, Row, number};
use super::{edges, text};
use crate::limits;
use anyhow::{Context, Result, bail, ensure};
use std::collections::HashSet;

/// Headers of a first column that only numbers the rows: ours, pandas' and R's.
const INDEX_NAMES: [&str; 6] = ["", "step", "index", "row", "unnamed: 0", "...1"];

/// What programs write for a number that is missing.
const MISSING: [&str; 9] = ["n/a", "na", "nan", "null", "none", "nil", "missing", "-", "?"];

/// In a schedule, the columns of gains follow those of the flags, and their names begin with this.
pub const GAIN_LABEL: &str = "gain: ";

#[derive(Default)]
pub struct Table {
    pub array: Array,
    pub column_names: Vec<String>,
    pub row_names: Vec<String>,
    /// Where the reading was a guess that the user should know of.
    pub doubts: Vec<String>,
}

fn is_word(cell: &str) -> bool {
    !cell.is_empty() && number(cell).is_none()
}

/// A spreadsheet's errors are such as `#N/A` and `#DIV/0!`.
fn is_missing(cell: &str) -> bool {
    let is_error = cell.starts_with('#') && cell.ends_with(['!', '?']);
    is_error || MISSING.contains(&cell.trim_start_matches('#').to_lowercase().as_str())
}

fn counts<S: AsRef<str>>(cells: impl Iterator<Item = S> + Clone) -> bool {
    text::counts(cells, |cell, count| cell.as_ref() == count.to_string())
}

fn first_cells<'g>(grid: &'g Grid, rows: &'g [Row]) -> impl Iterator<Item = String> + Clone + 'g {
    rows.iter().map(|row| grid.cells(row).first().map(|cell| cell.to_string()).unwrap_or_default())
}

/// Whether comma-separated rows are really one column with decimal commas, such as `0,005`.
fn has_split_decimals(grid: &Grid) -> bool {
    let is_digits =
        |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit()) && !cell.contains('.');
    let could_be = |row| match &grid.cells(row)[..] {
        [whole] => !whole.contains('.'),
        // Programs print a negative zero as an entry, but not as `-0,0`.
        [whole, fraction] => {
            !whole.contains('.') && is_digits(fraction) && [whole, fraction] != ["-0", "0"]
        }
        _ => false,
    };
    let must_be = |row| match &grid.cells(row)[..] {
        [whole, fraction] => whole == "-0" || (fraction.len() > 1 && fraction.starts_with('0')),
        _ => false,
    };
    grid.separator == Some(b',') && grid.rows.iter().all(could_be) && grid.rows.iter().any(must_be)
}

pub fn parse(text: &str) -> Result<Table> {
    let (mut grid, mut table) = (Grid::new(text)?, Table::default());
    if has_split_decimals(&grid) {
        grid.separator = Some(b';');
        table.doubts.push("its commas are read as decimal marks, which gives one column".into());
    }
    let (header, rows) = split_off_heading(&grid)?;
    ensure!(!edges::is_header(&header), "this is an edge list, not a matrix; give it to --edges");
    let has_labels = table.has_labels(&grid, &header, rows);
    if has_labels {
        table.row_names = first_cells(&grid, rows).collect();
    }
    table.array = read_numbers(&grid, rows, usize::from(has_labels))?;
    table.name_columns(&grid, &header, &rows[0]);
    table.match_columns_to_rows();
    Ok(table)
}

/// Separates titles and the header row from the rows of numbers. Returns the header's cells.
fn split_off_heading<'g, 't>(grid: &'g Grid<'t>) -> Result<(Cells<'t>, &'g [Row<'t>])> {
    let width = grid.rows.last().map_or(0, |row| grid.cells(row).len());
    let is_heading = |&(index, row): &(usize, &Row<'t>)| {
        let cells = grid.cells(row);
        let numbers = cells.iter().filter(|cell| number(cell).is_some()).count();
        let is_title = numbers < width
            && cells.len() != width
            && cells.first().is_some_and(|cell| number(cell).is_none());
        numbers == 0 || is_title || is_header_of_numbers(grid, &cells, &grid.rows[index + 1..])
    };
    let count = grid.rows.iter().enumerate().take_while(is_heading).count();
    ensure!(count < grid.rows.len(), "no row of numbers was found");
    let (heading, body) = grid.rows.split_at(count);
    // A row of units may follow the header.
    let header = heading.iter().find(|row| grid.cells(row).len() == width).or(heading.last());
    Ok((header.map(|row| grid.cells(row)).unwrap_or_default(), body))
}

/// Numbers are a header if they stand after a corner, and count or are the labels of the rows.
fn is_header_of_numbers(grid: &Grid, cells: &Cells, below: &[Row]) -> bool {
    let Some(next) = below.first().map(|row| grid.cells(row)) else { return false };
    let names = match &cells[..] {
        // Spaces cannot show an empty corner.
        all if grid.separator.is_none() && all.len() + 1 == next.len() => all,
        [corner, names @ ..] if number(corner).is_none() && !is_missing(corner) => names,
        _ => return false,
    };
    let has_labels =
        || counts(first_cells(grid, below)) || first_cells(grid, below).all(|cell| is_word(&cell));
    let is_numbered =
        names.len() < cells.len() && cells[0].is_empty() || names.len() == cells.len();
    let are_row_labels = || {
        let labels: HashSet<_> = first_cells(grid, below).collect();
        labels.len() == names.len() && labels == names.iter().map(|name| name.to_string()).collect()
    };
    (is_numbered && counts(names.iter()) && has_labels())
        || (below.len() == names.len() && are_row_labels())
}

/// The cells after the first `skipped` of each row.
fn read_numbers(grid: &Grid, rows: &[Row], skipped: usize) -> Result<Array> {
    let width = rows.iter().map(|row| grid.cells(row).len()).max().unwrap_or(0) - skipped;
    limits::entries(&[rows.len(), width])?;
    let (mut values, mut marks) = (Vec::with_capacity(rows.len() * width), Marks::default());
    for row in rows {
        let cells = grid.cells(row);
        for column in skipped..skipped + width {
            let place = || format!("line {}, column {}", row.line, column + 1 + grid.margin);
            let Some(cell) = cells.get(column).filter(|cell| !cell.is_empty()) else {
                bail!(
                    "{}: the cell is empty or missing; the longest row has {width} numbers",
                    place()
                );
            };
            let value = number(cell).filter(|value| value.is_finite());
            values.push(value.with_context(|| {
                format!("{}: \"{}\" is not a finite number", place(), text::excerpt(cell))
            })?);
            marks.note(row.line, cell);
        }
    }
    marks.check(grid.separator)?;
    Array::new(vec![rows.len(), width], values)
}

/// The first cell with each decimal mark, and its line.
#[derive(Default)]
struct Marks {
    comma: Option<(usize, String)>,
    point: Option<(usize, String)>,
    is_comma_decimal: bool,
}

impl Marks {
    fn note(&mut self, line: usize, cell: &str) {
        if let Some((whole, fraction)) = cell.trim_start_matches('-').split_once(',') {
            self.comma.get_or_insert_with(|| (line, cell.into()));
            let could_group =
                (1..=3).contains(&whole.len()) && !whole.starts_with('0') && fraction.len() == 3;
            self.is_comma_decimal |= !could_group;
        } else if self.point.is_none() && cell.contains('.') {
            self.point = Some((line, cell.into()));
        }
    }

    /// Refuses a table in which a comma or a point might group thousands.
    fn check(self, separator: Option<u8>) -> Result<()> {
        let Some((line, cell)) = self.comma else { return Ok(()) };
        if let Some((other_line, other)) = self.point {
            bail!(
                "line {line} has \"{cell}\" and line {other_line} has \"{other}\": use one decimal mark, and no thousands separator"
            );
        }
        ensure!(
            self.is_comma_decimal || separator == Some(b';'),
            "line {line}: \"{cell}\" is ambiguous: write decimals with a point, and no thousands separator"
        );
        Ok(())
    }
}

impl Table {
    fn has_labels(&mut self, grid: &Grid, header: &Cells, rows: &[Row]) -> bool {
        let width = grid.cells(&rows[0]).len();
        let Some(corner) = header.first().filter(|_| width > 1) else {
            return width > 1 && first_cells(grid, rows).all(|cell| is_word(&cell));
        };
        let is_index = INDEX_NAMES.contains(&corner.to_lowercase().as_str());
        let is_numeric = is_header_of_numbers(grid, header, rows);
        // A symmetric matrix whose first cell is damaged has the same numbers down as across.
        let is_label = |cell: &str| number(cell).is_none_or(|value| value.fract() == 0.0);
        let is_plain = header.len() < width || is_index;
        if is_numeric && !(is_plain && header.iter().all(|cell| is_label(cell))) {
            let doubt =
                "its first cell is no number, so its first row and column are read as labels";
            self.doubts.push(doubt.into());
        }
        if is_numeric
            || first_cells(grid, rows).all(|cell| is_word(&cell))
            || (header.len() >= width && is_index)
        {
            return true;
        }
        // R leaves out the corner, and quotes the numbers of the rows.
        let lacks_corner = header.len() + 1 == width && header.iter().all(|cell| is_word(cell));
        if lacks_corner
            && rows.iter().all(|row| row.text.starts_with('"') && !row.text.ends_with('"'))
        {
            return true;
        }
        let is_numbered = lacks_corner && rows.len() > 1 && counts(first_cells(grid, rows));
        if is_numbered {
            self.doubts.push("its first column has no name, and is read as row numbers".into());
        }
        is_numbered
    }

    fn name_columns(&mut self, grid: &Grid, header: &Cells, first_row: &Row) {
        let (width, filled) = (self.array.columns(), grid.cells(first_row).len());
        let separators =
            grid.separator.map_or(0, |separator| first_row.text.matches(separator as char).count());
        let mut names = &header[..];
        if names.len() > filled && separators + 1 >= names.len() + grid.margin {
            let blank = names[filled..].join(", ");
            self.doubts.push(format!("the column \"{blank}\" is empty, and is left out"));
            names = &names[..filled];
        }
        if (width..=width + 1).contains(&names.len()) {
            self.column_names =
                names[names.len() - width..].iter().map(|name| name.to_string()).collect();
        }
    }

    /// Where rows and columns have the same labels, entry `i, j` must be between labels `i` and `j`.
    fn match_columns_to_rows(&mut self) {
        let Some(order) = reordering(&self.column_names, &self.row_names) else { return };
        self.array = std::mem::take(&mut self.array).transposed().with_rows(&order).transposed();
        self.column_names.clone_from(&self.row_names);
        self.doubts.push(
            "its columns are labelled in another order than its rows, and are put in theirs".into(),
        );
    }
}

/// The place in `names` of each of `wanted`, if they are the same labels in another order.
pub fn reordering(names: &[String], wanted: &[String]) -> Option<Vec<usize>> {
    if names.len() != wanted.len() || names == wanted {
        return None;
    }
    let place = |label| names.iter().position(|name| name == label);
    let order: Vec<usize> = wanted.iter().map(place).collect::<Option<_>>()?;
    (order.iter().collect::<HashSet<_>>().len() == order.len()).then_some(order)
}

/// A CSV cell that a spreadsheet shows as text, and never takes for a formula, a number or a truth.
pub fn label(name: &str) -> String {
    let is_plain = name.trim_start().starts_with(|c: char| c.is_alphabetic() || c == '_');
    if name.is_empty() || (is_plain && number(name).is_none()) {
        name.to_owned()
    } else {
        format!("'{name}")
    }
}

pub fn write(rows: &[Vec<String>]) -> Result<Vec<u8>> {
    // Without a byte-order mark, a spreadsheet reads accents in a legacy code page.
    let is_ascii = rows.iter().flatten().all(|cell| cell.is_ascii());
    let mut writer = csv::Writer::from_writer(Vec::from(if is_ascii { "" } else { "\u{FEFF}" }));
    rows.iter().try_for_each(|row| writer.write_record(row))?;
    Ok(writer.into_inner()?)
}
