//! Edge lists: a source, a target and perhaps a weight on each line.

use super::array::{Array, FromFile};
use super::cells::{Cells, Grid, number};
use super::text;
use anyhow::{Context, Result, bail, ensure};
use std::collections::HashMap;

const SOURCES: [&str; 8] =
    ["source", "from", "src", "node1", "node_1", "fromnodeid", "tail", "start"];
const TARGETS: [&str; 8] = ["target", "to", "dst", "node2", "node_2", "tonodeid", "head", "end"];
const WEIGHTS: [&str; 3] = ["weight", "value", "w"];
/// A header is looked for in so many rows.
const MOST_TITLES: usize = 10;

fn column(header: &Cells, names: &[&str]) -> Option<usize> {
    header.iter().position(|cell| names.iter().any(|name| name.eq_ignore_ascii_case(cell)))
}

pub fn is_header(header: &Cells) -> bool {
    column(header, &SOURCES).is_some() && column(header, &TARGETS).is_some()
}

/// Whether a matrix could as well be a list of edges between numbered nodes.
pub fn could_be_list(array: &Array) -> bool {
    // One that is not square is no plant, so it takes less to suspect it.
    let is_tall = array.rows() > array.columns();
    let is_node = |value| text::whole(value).is_ok_and(|node| is_tall || node <= 2 * array.rows());
    let is_edge = |row: &[f64]| is_node(row[0]) && is_node(row[1]) && (is_tall || row[0] != row[1]);
    let rows = || array.values.chunks(array.columns());
    array.shape.len() == 2
        && (2..=3).contains(&array.columns())
        && array.rows() > 2
        && rows().all(|row| is_edge(row) && row.get(2) != Some(&0.0))
        && (is_tall || rows().any(|row| row[0].max(row[1]) > 1.0))
}

/// The columns of the source, the target and the weight, and the rows that a heading takes.
fn layout(grid: &Grid) -> Result<([usize; 2], Option<usize>, usize)> {
    let titles =
        grid.rows.iter().take(MOST_TITLES).position(|row| is_header(&grid.cells(row))).unwrap_or(0);
    let first = grid.cells(grid.rows.get(titles).context("it has no edges")?);
    if let (Some(source), Some(target)) = (column(&first, &SOURCES), column(&first, &TARGETS)) {
        let third = (first.len() == 3).then(|| 3 - source - target);
        let is_numeric = |&third: &usize| {
            let cell = |row| grid.cells(row).get(third).and_then(|cell| number(cell));
            !first[third].is_empty() && grid.rows.get(titles + 1).and_then(cell).is_some()
        };
        return Ok((
            [source, target],
            column(&first, &WEIGHTS).or(third.filter(is_numeric)),
            titles + 1,
        ));
    }
    let last = grid.cells(&grid.rows[grid.rows.len() - 1]);
    ensure!(
        (2..=3).contains(&last.len()),
        "expected a source, a target and perhaps a weight on each line, or a header that names them"
    );
    let is_heading = |(own, below): (&_, &_)| number(own).is_none() && number(below).is_some();
    let has_header =
        first.iter().map(AsRef::as_ref).zip(last.iter().map(AsRef::as_ref)).any(is_heading);
    Ok(([0, 1], (last.len() == 3).then_some(2), usize::from(has_header)))
}

/// The adjacency matrix and the nodes' names.
///
/// Source `j` and target `i` set entry `i, j`. Nodes are in the order of their numbers, or else in
/// that in which they first appear.
pub fn parse(text: &str, is_directed: bool) -> Result<(Array, Vec<String>)> {
    let grid = Grid::new(text)?;
    let (ends, weight, skipped) = layout(&grid)?;
    let (mut names, mut numbers, mut edges) = (Vec::new(), HashMap::new(), Vec::new());
    for row in &grid.rows[skipped..] {
        let (cells, line) = (grid.cells(row), row.line);
        let cell = |column: usize| {
            let cell = cells.get(column).filter(|cell| !cell.is_empty());
            cell.with_context(|| format!("line {line}, column {}: the cell is empty", column + 1))
        };
        let mut node = |column| {
            let cell = cell(column)?;
            // NumPy writes a node's number as 1.0.
            let name = text::number(cell)
                .filter(|n| n.fract() == 0.0)
                .map_or(cell.to_string(), |n| n.to_string());
            anyhow::Ok(*numbers.entry(name).or_insert_with_key(|name| {
                names.push(name.clone());
                names.len() - 1
            }))
        };
        let (source, target) = (node(ends[0])?, node(ends[1])?);
        let weight = match weight.map(cell).transpose()? {
            Some(cell) => number(cell).with_context(|| {
                format!("line {line}: \"{}\" is not a weight", text::excerpt(cell))
            })?,
            None if skipped == 0 && cells.len() > 2 => {
                bail!("line {line} has a weight, but the last line has none")
            }
            None => 1.0,
        };
        edges.push((line, source, target, weight));
    }
    let mut order: Vec<usize> = (0..names.len()).collect();
    if let Some(values) = names.iter().map(|name| text::number(name)).collect::<Option<Vec<_>>>() {
        order.sort_by(|&one, &other| values[one].total_cmp(&values[other]));
    }
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &node)| places[node] = place);
    let mut array = Array::zeros(vec![names.len(); 2])?;
    for (line, source, target, weight) in edges {
        let (i, j, n) = (places[target], places[source], names.len());
        let known = array.values[i * n + j];
        let advice = if is_directed { "" } else { "; is the graph --directed?" };
        ensure!(
            known == 0.0 || known == weight,
            "line {line}: this edge already has the weight {known}{advice}"
        );
        array.values[i * n + j] = weight;
        if !is_directed {
            array.values[j * n + i] = weight;
        }
    }
    Ok((array, order.iter().map(|&node| names[node].clone()).collect()))
}
