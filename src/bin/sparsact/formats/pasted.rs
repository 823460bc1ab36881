//! Matrices as MATLAB, Octave and NumPy print them, or as one types them there.

use super::array::{Array, FromFile};
use super::text;
use super::variables::Variables;
use anyhow::{Context, Result, bail, ensure};

const CONSTRUCTORS: [&str; 2] = ["array(", "matrix("];

/// The name and the rest of a line such as `A = [1 2`.
fn assignment(line: &str) -> Option<(&str, &str)> {
    let (name, rest) = line.trim_start_matches(['>', ' ']).split_once('=')?;
    let name = name.trim();
    let is_name = name.starts_with(char::is_alphabetic)
        && name.chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
    is_name.then_some((name, rest.trim()))
}

/// The text from the first bracket on, if it begins with one or with `np.array(`.
fn literal(text: &str) -> Option<&str> {
    let text = text.trim_start();
    let call = text.strip_prefix("np.").or(text.strip_prefix("numpy.")).unwrap_or(text);
    let inner =
        CONSTRUCTORS.iter().find_map(|name| call.strip_prefix(name)).unwrap_or(text).trim_start();
    inner.starts_with('[').then_some(inner)
}

fn code(line: &str) -> &str {
    line.split(['%', '#']).next().unwrap_or(line).trim()
}

pub fn is_pasted(text: &str) -> bool {
    let Some(first) = text.lines().map(code).find(|line| !line.is_empty()) else { return false };
    let is_assigned = |(_, rest): (&str, &str)| rest.is_empty() || literal(rest).is_some();
    literal(first).is_some() || assignment(first).is_some_and(is_assigned) || is_frame(first)
}

/// A matrix that is not assigned is called `ans`.
pub fn parse(text: &str) -> Result<Variables> {
    let mut blocks: Vec<(&str, Vec<(usize, &str)>)> = Vec::new();
    for (number, line) in text::lines(text).map(|(number, line)| (number, code(line))) {
        match (assignment(line).filter(|&(name, _)| name != "dtype"), blocks.last_mut()) {
            (Some((name, rest)), _) => blocks.push((name, vec![(number, rest)])),
            _ if line.is_empty() || line.starts_with(">>") => {}
            (None, Some((_, lines))) => lines.push((number, line)),
            (None, None) => blocks.push(("ans", vec![(number, line)])),
        }
    }
    let mut variables = Variables::default();
    for (name, mut lines) in blocks {
        ensure!(
            !variables.names().contains(&name),
            "line {}: {name} is assigned twice",
            lines[0].0
        );
        lines.retain(|(_, line)| !line.is_empty());
        let opening = lines.first().and_then(|&(_, line)| literal(line));
        let rows = match opening {
            Some(opening) => {
                lines[0].1 = opening;
                bracketed(&lines)
            }
            None => displayed(&lines),
        };
        variables.push(name, rows.and_then(rectangle));
    }
    Ok(variables)
}

fn rectangle(rows: Vec<Vec<f64>>) -> Result<Array> {
    let width = rows.first().map_or(0, Vec::len);
    if let Some(row) = rows.iter().position(|row| row.len() != width) {
        bail!("row {row} (from 0) has {} entries, where the first has {width}", rows[row].len());
    }
    Array::new(vec![rows.len(), width], rows.concat())
}

/// In MATLAB's one pair of brackets a row ends at a semicolon or a line end. NumPy nests them.
fn bracketed(lines: &[(usize, &str)]) -> Result<Vec<Vec<f64>>> {
    let (mut rows, mut row, mut depth) = (Vec::new(), Vec::new(), 0);
    for (index, &(number, line)) in lines.iter().enumerate() {
        let continued = line.strip_suffix("...").filter(|start| !start.is_empty() && depth < 2);
        let ending = if continued.is_some() { " " } else { "\n" };
        let line = continued.unwrap_or(line).to_owned() + ending;
        let mut pieces = line.split_inclusive(['[', ']', ';', '\n']);
        while let Some(piece) = pieces.next() {
            let entries = piece.trim_end_matches(['[', ']', ';', '\n']).replace(',', " ");
            ensure!(
                !entries.contains("..."),
                "line {number}: entries were left out when it was printed"
            );
            row.extend(text::numbers(number, &entries)?);
            let ends_row = piece.ends_with([']', ';']) || (piece.ends_with('\n') && depth < 2);
            if ends_row && !row.is_empty() {
                rows.push(std::mem::take(&mut row));
            }
            depth += i32::from(piece.ends_with('[')) - i32::from(piece.ends_with(']'));
            ensure!(depth <= 2, "line {number}: only a matrix can be pasted");
            if depth == 0 {
                let later = lines[index + 1..].iter().map(|&(_, line)| line);
                let rest: String = pieces.chain(later).collect();
                let rest = rest.trim_matches([';', ',', ')', ' ', '\n']);
                ensure!(
                    rest.is_empty() || rest.starts_with("dtype"),
                    "line {number}: \"{}\" after the matrix is not applied",
                    text::excerpt(rest)
                );
                return Ok(rows);
            }
        }
    }
    bail!("line {}: a bracket is not closed", lines[0].0)
}

/// A line that MATLAB prints around the numbers.
fn is_frame(line: &str) -> bool {
    let is_band =
        line.starts_with("Columns ") && (line.contains(" through ") || line.contains(" and "));
    is_band || common_factor(line).is_some()
}

fn common_factor(line: &str) -> Option<f64> {
    text::number(line.strip_suffix('*')?)
}

/// A display may begin with a common factor, and come in bands of columns.
fn displayed(lines: &[(usize, &str)]) -> Result<Vec<Vec<f64>>> {
    let (mut rows, mut next, mut factor) = (Vec::<Vec<f64>>::new(), 0, 1.0);
    for &(number, line) in lines {
        if let Some(common) = common_factor(line) {
            factor = common;
        } else if line.starts_with("Column") {
            next = 0;
        } else if line != "Diagonal Matrix" {
            let entries = text::numbers(number, &line.replace([',', ';'], " "))?;
            rows.resize(rows.len().max(next + 1), Vec::new());
            rows.get_mut(next)
                .context("a row is missing")?
                .extend(entries.iter().map(|entry| entry * factor));
            next += 1;
        }
    }
    Ok(rows)
}
