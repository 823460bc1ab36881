//! Writing results: to the terminal, and to files that are replaced whole or not at all.

pub mod header;
pub mod plot;

use crate::arguments::{Format, Output, name_of};
use crate::formats::Array;
use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use serde_json::Value;
use std::io::{ErrorKind, Write};
use std::path::Path;

/// The version of the schedule files that `design` writes.
pub const FORMAT_VERSION: u32 = 1;

/// A command's result in each form that it has.
#[derive(Default)]
pub struct Report {
    pub json: Value,
    pub text: String,
    pub csv: Option<Vec<Vec<String>>>,
    /// What a MAT-file holds beside the JSON's numbers and strings, in MATLAB's orientation.
    pub matrices: Vec<(&'static str, Array)>,
    pub header: Option<String>,
}

impl Report {
    fn render(&self, format: Format) -> Result<Vec<u8>> {
        Ok(match (format, &self.csv, &self.header) {
            (Format::Text, ..) => self.text.clone().into_bytes(),
            (Format::Json, ..) => json_text(&self.json).into_bytes(),
            (Format::Mat, ..) => crate::formats::mat_writer::file(&self.json, &self.matrices),
            (Format::Header, _, Some(header)) => header.clone().into_bytes(),
            (Format::Csv, Some(rows), _) => {
                let mut writer = csv::Writer::from_writer(Vec::new());
                rows.iter().try_for_each(|row| writer.write_record(row))?;
                writer.into_inner()?
            }
            _ => bail!("this command has no {} format", name_of(format)),
        })
    }
}

/// Where a report goes. It is settled before any work, so that a mistake costs no solve.
pub struct Destination<'a> {
    screen: Format,
    file: Option<(&'a Path, Format)>,
    plot: Option<&'a Path>,
}

impl<'a> Destination<'a> {
    pub fn new(output: &'a Output, plot: Option<&'a Path>) -> Result<Self> {
        let path = output.output.as_deref().filter(|&path| path != Path::new("-"));
        let extension =
            |path: &Path| path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let named = path.and_then(|path| Format::from_str(&extension(path), true).ok());
        let file = path.map(|path| {
            let unknown =
                || format!("{}: the extension names no format; give --format", path.display());
            named.or(output.format).map(|format| (path, format)).with_context(unknown)
        });
        if let Some(plot) = plot {
            ensure!(
                extension(plot) == "svg",
                "{}: plots are SVG; name the file .svg",
                plot.display()
            );
        }
        for path in path.into_iter().chain(plot) {
            ensure!(
                folder(path).is_dir() && !path.is_dir(),
                "{}: cannot write there: no such folder, or it is one",
                path.display()
            );
        }
        let screen = output
            .format
            .filter(|&format| path.is_none() || format == Format::Json)
            .unwrap_or(Format::Text);
        Ok(Self { screen, file: file.transpose()?, plot })
    }

    pub fn wants(&self, format: Format) -> bool {
        self.screen == format || self.file.is_some_and(|(_, own)| own == format)
    }

    /// Sends the report. If it is not `is_good`, files are left as they are.
    pub fn send(
        &self,
        report: &Report,
        is_good: bool,
        draw: impl FnOnce() -> Result<String>,
    ) -> crate::Verdict {
        let mut files = Vec::new();
        if is_good {
            files.extend(
                self.file
                    .map(|(path, format)| report.render(format).map(|bytes| (path, bytes)))
                    .transpose()?,
            );
            files.extend(
                self.plot.map(|path| draw().map(|svg| (path, svg.into_bytes()))).transpose()?,
            );
        } else {
            for path in self.file.map(|(path, _)| path).into_iter().chain(self.plot) {
                crate::remark("note", &format!("{} was not written", path.display()));
            }
        }
        for (path, bytes) in files {
            replace(path, &bytes).with_context(|| format!("cannot write {}", path.display()))?;
        }
        if is_good || matches!(self.screen, Format::Text | Format::Json) {
            to_stdout(&report.render(self.screen)?)?;
        } else {
            _ = std::io::stderr().write_all(report.text.as_bytes());
        }
        Ok(is_good)
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes beside the target and renames. Links are followed, and permissions kept.
fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let existing = std::fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return Ok(std::fs::write(path, bytes)?);
    }
    let path = std::fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut file = tempfile::Builder::new().prefix(".sparsact").make_in(folder(&path), create)?;
    file.write_all(bytes)?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}

/// A reader that has gone away is no error.
pub fn to_stdout(bytes: &[u8]) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(error).context("cannot write the output")
        }
        _ => Ok(()),
    }
}

/// One key to a line, so that a schedule stays on one.
fn json_text(value: &Value) -> String {
    let entries = value.as_object().into_iter().flatten();
    let lines: Vec<_> = entries.map(|(key, value)| format!("  \"{key}\": {value}")).collect();
    format!("{{\n{}\n}}\n", lines.join(",\n"))
}

/// Text from a user's file, without characters that a terminal or an XML parser would act on.
pub fn printable(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{FFFE}' | '\u{FFFF}'),
        " ",
    )
}

/// A CSV cell that a spreadsheet shows as text, and never takes for a formula or a number.
pub fn csv_label(name: &str) -> String {
    let is_active = name.trim_start().starts_with(['=', '+', '-', '@', '.'])
        || name.trim_start().starts_with(|c: char| c.is_ascii_digit());
    if is_active { format!("'{name}") } else { name.to_owned() }
}

/// Six significant digits, for people.
pub fn number(value: f64) -> String {
    if value != 0.0 && !(1e-3..1e6).contains(&value.abs()) {
        return format!("{value:.5e}");
    }
    format!("{value:.5e}")
        .parse::<f64>()
        .map_or_else(|_| value.to_string(), |rounded| (rounded + 0.0).to_string())
}

pub fn number_or_dash(value: Option<f64>) -> String {
    value.map_or("-".into(), number)
}

/// Rows of cells in aligned columns: the first to the left, the others to the right.
pub fn aligned(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let cell = |(column, cell): (usize, &String)| match column {
        0 => format!("{cell:<0$}", widths[0].min(200)),
        _ => format!("  {cell:>0$}", widths[column].min(200)),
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
    facts.iter().map(|(label, value)| format!("{label:width$}  {value}\n")).collect()
}

/// The places of the flags that are set.
pub fn set_flags(flags: &[u8]) -> Vec<usize> {
    (0..flags.len()).filter(|&index| flags[index] != 0).collect()
}

/// A schedule as a list of channels for each step.
pub fn channel_lists(schedule: &[u8], inputs: usize) -> Vec<Vec<usize>> {
    schedule.chunks(inputs).map(set_flags).collect()
}

pub fn rows_of(values: &[f64], length: usize) -> Vec<&[f64]> {
    values.chunks(length.max(1)).collect()
}
