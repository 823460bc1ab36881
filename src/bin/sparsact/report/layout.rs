//! Numbers and columns for people.

use crate::arguments::Output;
use sparsact::desk::{Cure, cure_arguments, number};

/// A longer cell is let run over, so that one odd name does not pad every row.
const WIDEST_CELL: usize = 200;
/// From this ratio of cost to bound on, a factor reads better than a percentage.
const LOOSE_BOUND: f64 = 1.5;

/// Rows of cells in aligned columns: the first to the left, the others to the right.
pub fn aligned(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let cell = |(column, cell): (usize, &String)| match column {
        0 => format!("{cell:<0$}", widths[0].min(WIDEST_CELL)),
        _ => format!("  {cell:>0$}", widths[column].min(WIDEST_CELL)),
    };
    rows.iter()
        .map(|row| {
            row.iter().enumerate().map(cell).collect::<String>().trim_end().to_owned() + "\n"
        })
        .collect()
}

/// Lines of `label  value`.
pub fn labelled(facts: &[(&str, String)]) -> String {
    let width = facts.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    facts
        .iter()
        .map(|(label, value)| format!("{label:width$}  {value}").trim_end().to_owned() + "\n")
        .collect()
}

/// A status, with its message if it has one.
pub fn status_line(status: sparsact::Status, message: &str) -> String {
    [status.name(), message].join(if message.is_empty() { "" } else { ": " })
}

/// The prefix of a header's identifiers: the one given, or else the name of the output file.
pub fn header_prefix<'a>(given: &'a Option<String>, output: &'a Output) -> &'a str {
    let stem = output.output.as_ref().and_then(|path| path.file_stem()?.to_str());
    given.as_deref().or(stem.filter(|&stem| stem != "-")).unwrap_or("schedule")
}

/// The command that was run with its cure, as a shell takes it.
pub fn advice(cure: &Cure) -> (&'static str, String) {
    let given = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    let quote = |word: String| {
        let is_plain =
            |c: char| c.is_alphanumeric() || "-_./:,=+".contains(c) || (cfg!(windows) && c == '\\');
        match word {
            _ if !word.is_empty() && word.chars().all(is_plain) => word,
            _ if cfg!(windows) => format!("\"{word}\""),
            _ => format!("'{}'", word.replace('\'', "'\\''")),
        }
    };
    let words: Vec<_> = given.chain(cure_arguments(cure)).map(quote).collect();
    ("try", format!("sparsact {}", words.join(" ")))
}

/// How near a cost is to the optimum, given a lower bound and the cost's ratio to it.
pub fn optimality(is_proved: bool, bound: Option<(f64, f64)>) -> Option<(&'static str, String)> {
    if is_proved {
        return Some(("optimal", "proved: within 0% of the optimum".into()));
    }
    let (bound, ratio) = bound?;
    if ratio >= LOOSE_BOUND {
        let factor = number((ratio * 100.0).ceil() / 100.0);
        return Some((
            "lower bound",
            format!("{}: the cost is at most {factor} times the optimum", number(bound)),
        ));
    }
    let percent = number((100.0 * (ratio - 1.0) * 100.0).ceil() / 100.0);
    Some(("lower bound", format!("{}: within {percent}% of the optimum", number(bound))))
}
